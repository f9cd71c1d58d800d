/** `deploy` against a real InfluxDB. */
import { rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Task } from "@influxdata/influxdb-client-apis";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test, vi } from "vitest";
import { type Header, headerLines, seal } from "../src/convert/header.ts";
import { folderWith, runIn } from "../test/cli/command-line.ts";
import { deployInto } from "./support/deployer.ts";
import { type Influxd, startInfluxd } from "./support/influxd.ts";
import type { Organization } from "./support/organization.ts";
import { type Received, type Reply, startReceiver } from "./support/receiver.ts";

const READ = 'from(bucket: "data") |> range(start: -1m)';

let server: Influxd;
let org: Organization;

function taskText(key: string, more: Partial<Header> = {}, every = "24h", body = READ): string {
  const header: Header = {
    ...{ source: "cpu.tick", key, part: "", verdict: "exact", status: "active" },
    ...{ reads: ["data"], writes: [], state: undefined, secrets: [], ...more },
  };
  const comments = headerLines(header, []).map((line) => `// ${line}\n`);
  return seal(`${comments.join("")}\noption task = {name: "cpu", every: ${every}}\n\n${body}\n`);
}

const deploy = (folder: string, ...args: string[]) => runIn(folder, "deploy", "flux", ...args);
const tasks = async () => (await org.api<{ tasks: Task[] }>("GET", `/api/v2/tasks?orgID=${org.id}`)).tasks;

/** Passes requests on to the server. `instead` may then replace its answer. */
async function useProxy(instead: (request: Received) => Reply | undefined): Promise<void> {
  const proxy = await startReceiver(async (request) => {
    const { method, path, body, headers } = request;
    const answer = await fetch(server.url + path, {
      method,
      body: body || undefined,
      headers: { Authorization: headers.authorization ?? "", "Content-Type": "application/json" },
    });
    const type = { "Content-Type": answer.headers.get("Content-Type") ?? "" };
    return instead(request) ?? { status: answer.status, headers: type, body: await answer.text() };
  });
  onTestFinished(proxy.stop);
  vi.stubEnv("INFLUX_HOST", proxy.url);
}

beforeAll(async () => void (server = await startInfluxd()));
afterAll(() => server.stop());
beforeEach(async () => {
  org = await server.newOrganization();
  await org.createBuckets(["data"]);
  await deployInto(org);
});

test("a second deploy changes nothing, and a change keeps the task", async () => {
  const folder = folderWith({ "flux/cpu.flux": taskText("cpu") });
  expect(await deploy(folder)).toMatchObject({ status: 0, stderr: expect.stringContaining("no points") });
  const before = await tasks();
  expect(before).toMatchObject([{ flux: taskText("cpu"), status: "active" }]);
  await org.write("data", "cpu used=1");
  expect((await deploy(folder)).stderr).not.toContain("no points");
  expect(await tasks()).toEqual(before);

  writeFileSync(join(folder, "flux/cpu.flux"), taskText("cpu", {}, "12h"));
  expect((await deploy(folder, "--dry-run", "--diff")).stdout).toContain(
    '+option task = {name: "cpu", every: 12h}',
  );
  expect(await tasks()).toEqual(before);
  await deploy(folder);
  expect(await tasks()).toMatchObject([{ id: before[0]?.id, every: "12h" }]);
});

test("only --prune deletes, and never a task of someone else's", async () => {
  await org.api("POST", "/api/v2/tasks", { orgID: org.id, flux: taskText("a/cpu") });
  const foreign = await tasks();
  expect(foreign).toHaveLength(1);
  const folder = folderWith({ "flux/a/cpu.flux": taskText("a/cpu"), "flux/b/cpu.flux": taskText("b/cpu") });
  await deploy(folder);
  rmSync(join(folder, "flux/a/cpu.flux"));
  await deploy(folder);
  expect(await tasks()).toHaveLength(3);
  await deploy(folder, "--prune");
  expect(await tasks()).toEqual([...foreign, expect.objectContaining({ flux: taskText("b/cpu") })]);
});

test("refuses two tasks that would share state", async () => {
  const twins = folderWith({ "flux/a.flux": taskText("cpu"), "flux/b.flux": taskText("cpu") });
  expect((await deploy(twins)).stderr).toContain("the same key");
  expect(await tasks()).toEqual([]);
});

test("changes nothing while a bucket or a secret is missing", async () => {
  const folder = folderWith({
    "flux/cpu.flux": taskText("cpu", { writes: ["out/year"], secrets: ["kapacitor.slack.url"] }),
    "kapacitor.conf": '[[slack]]\nurl = "https://example.com/MARKER"\nchannel = "#ops"',
  });
  const secrets = () => org.api("GET", `/api/v2/orgs/${org.id}/secrets`);
  expect((await deploy(folder, "--create-buckets")).stderr).toContain(
    "secrets are missing: kapacitor.slack.url",
  );
  expect((await deploy(folder, "--secrets-from", "kapacitor.conf")).stderr).toContain(
    "buckets are missing: out/year",
  );
  expect(await tasks()).toEqual([]);
  expect((await org.buckets()).has("out/year")).toBe(false);
  expect(await secrets()).toMatchObject({ secrets: [] });

  const result = await deploy(folder, "--create-buckets", "--secrets-from", "kapacitor.conf");
  expect(result.status).toBe(0);
  expect(result.stdout + result.stderr).not.toContain("MARKER");
  expect((await org.buckets()).has("out/year")).toBe(true);
  expect(await secrets()).toMatchObject({ secrets: ["kapacitor.slack.url"] });
});

test("an inactive task does not run, and --status shows an active one's error", async () => {
  const failing = taskText("cpu", {}, "1s", 'from(bucket: "gone") |> range(start: -1m)');
  const folder = folderWith({ "flux/cpu.flux": failing });
  await deploy(folder, "--inactive");
  await sleep(4000);
  expect((await deploy(folder, "--status")).stdout).toContain("inactive; no run yet");
  await deploy(folder);
  await expect.poll(async () => (await tasks())[0]?.lastRunStatus, { timeout: 30_000 }).toBe("failed");
  expect(await deploy(folder, "--status")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('"gone"'),
  });
  await deploy(folder, "--inactive");
});

test.each([1, 2, 3, 4])("a deploy cut off after change %i is finished by the next", async (last) => {
  const texts = [taskText("a", { status: "inactive" }), taskText("b")];
  const folder = folderWith(Object.fromEntries(texts.map((text, index) => [`flux/${index}.flux`, text])));
  let changes = 0;
  await useProxy(({ method, path }) =>
    method !== "GET" && path.includes("/tasks") && ++changes === last ? { status: 502 } : undefined,
  );
  expect((await deploy(folder)).status).toBe(2);
  expect((await deploy(folder)).status).toBe(0);
  expect(await tasks()).toMatchObject([
    { name: "cpu", flux: texts[0], status: "inactive" },
    { name: "cpu", flux: texts[1], status: "active" },
  ]);
});

test.each([429, 503])("a %i for a task that was created does not create it twice", async (status) => {
  const busy = [{ status, headers: { "Retry-After": "0" } }];
  await useProxy(({ method, path }) =>
    method === "POST" && path.endsWith("/tasks") ? busy.pop() : undefined,
  );
  const result = await deploy(folderWith({ "flux/cpu.flux": taskText("cpu") }));
  expect(result).toMatchObject({ status: 0, stderr: expect.stringContaining("is busy") });
  expect(await tasks()).toHaveLength(1);
});

test("pages past 500 tasks", async () => {
  const files = Array.from(
    { length: 510 },
    (_, index) => [`flux/${index}.flux`, taskText(`t${index}`)] as const,
  );
  const folder = folderWith(Object.fromEntries(files));
  expect((await deploy(folder)).stderr).toContain("510 tasks changed");
  expect((await deploy(folder)).stderr).toContain("0 tasks changed, 510 up to date");
});

test("explains an old server, a wrong organization and a wrong token", async () => {
  const folder = folderWith({ "flux/cpu.flux": taskText("cpu") });
  const old = { status: 200, headers: { "Content-Type": "application/json" }, body: '{"version":"v2.6.1"}' };
  await useProxy(({ path }) => (path === "/health" ? old : undefined));
  expect((await deploy(folder)).stderr).toContain("is InfluxDB v2.6.1");
  vi.stubEnv("INFLUX_ORG", "nobody");
  expect((await deploy(folder)).stderr).toContain("nobody");
  vi.stubEnv("INFLUX_TOKEN", "wrong");
  expect((await deploy(folder)).stderr).toContain("INFLUX_TOKEN");
  expect(await tasks()).toEqual([]);
});
