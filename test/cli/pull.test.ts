import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, expect, onTestFinished, test, vi } from "vitest";
import { readManifest } from "../../cli/pull/manifest.ts";
import { type Reply, startReceiver } from "../../conformance/support/receiver.ts";
import { folderWith, runIn } from "./command-line.ts";

const SCRIPT = "stream|from()";
const task = (id: string, more = {}) => ({ id, script: SCRIPT, status: "enabled", dbrps: [], ...more });

/** `replies` are given first, one to a request. */
async function serve(tasks: object[], replies: Reply[] = []) {
  const server = await startReceiver(({ path }) => {
    const { pathname, searchParams } = new URL(path, "http://localhost");
    const offset = Number(searchParams.get("offset"));
    const answers: Record<string, object> = {
      tasks: { tasks: tasks.slice(offset, offset + Number(searchParams.get("limit"))) },
      templates: { templates: null },
      "alerts/topics": { topics: [] },
      config: { sections: {} },
    };
    return (
      replies.shift() ?? {
        status: 200,
        body: JSON.stringify(answers[pathname.replace("/kapacitor/v1/", "")]),
      }
    );
  });
  onTestFinished(server.stop);
  const folder = folderWith();
  const pull = (...args: string[]) => runIn(folder, "pull", server.url, "--out", "out", ...args);
  return { requests: server.requests, folder, out: join(folder, "out"), pull };
}

afterEach(() => vi.unstubAllEnvs());

test("follows the pages, and only reads", async () => {
  const { pull, out, requests } = await serve(Array.from({ length: 230 }, (_, index) => task(`t${index}`)));
  expect((await pull()).status).toBe(0);
  expect(readdirSync(join(out, "tasks"))).toHaveLength(230);
  expect(new Set(requests.map(({ method }) => method))).toEqual(new Set(["GET"]));
});

test("names a Chronograf rule by its title, and keeps its id and status", async () => {
  const rule = task("chronograf-v1-0f3a", {
    script: `var name = 'Disk is full'\n${SCRIPT}`,
    status: "disabled",
  });
  const { pull, out } = await serve([rule]);
  await pull();
  expect(readManifest(out)?.tasks).toEqual({
    "tasks/disk-is-full.tick": { id: "chronograf-v1-0f3a", status: "disabled", dbrps: [] },
  });
});

test("keeps every id inside the folder, in a file of its own", async () => {
  const { pull, out, folder } = await serve(["../../up", "..", "a/b", "CPU", "cpu"].map((id) => task(id)));
  await pull();
  expect(readdirSync(folder)).toEqual(["out"]);
  expect(new Set(readdirSync(join(out, "tasks")).map((name) => name.toLowerCase())).size).toBe(5);
});

test("replaces an edited file only with --force", async () => {
  const { pull, out } = await serve([task("cpu")]);
  const file = join(out, "tasks/cpu.tick");
  await pull();
  writeFileSync(file, "mine");
  expect((await pull()).status).toBe(2);
  expect(readFileSync(file, "utf8")).toBe("mine");
  await pull("--force");
  expect(readFileSync(file, "utf8")).toBe(SCRIPT);
});

test("removes a deleted task's file, unless it was edited", async () => {
  const tasks = [task("plain"), task("edited")];
  const { pull, out } = await serve(tasks);
  await pull();
  writeFileSync(join(out, "tasks/edited.tick"), "mine");
  tasks.length = 0;
  expect((await pull()).stderr).toContain("edited.tick is gone from Kapacitor");
  expect(readdirSync(join(out, "tasks"))).toEqual(["edited.tick"]);
});

test.each([
  [{ KAPACITOR_TOKEN: "abc" }, "Bearer abc"],
  [{ KAPACITOR_USERNAME: "me", KAPACITOR_PASSWORD: "pw" }, `Basic ${btoa("me:pw")}`],
])("signs in with %o", async (variables, header) => {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(name, value);
  const { pull, requests } = await serve([]);
  await pull();
  expect(new Set(requests.map(({ headers }) => headers.authorization))).toEqual(new Set([header]));
});

test("tries again when the server is busy", async () => {
  const { pull, out } = await serve([task("cpu")], [{ status: 503, headers: { "Retry-After": "0" } }]);
  expect((await pull()).status).toBe(0);
  expect(readdirSync(join(out, "tasks"))).toEqual(["cpu.tick"]);
});

test.each([
  [{ status: 401 }, "asks for credentials"],
  [{ status: 302, headers: { Location: "/elsewhere" } }, "redirects"],
  [{ status: 200, body: "<html>" }, "is not what Kapacitor answers"],
])("explains %o, and saves nothing", async (reply, message) => {
  const { pull, out } = await serve([task("cpu")], [reply]);
  expect(await pull()).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(existsSync(out)).toBe(false);
});
