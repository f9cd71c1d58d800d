import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, runIn, tick2flux } from "./command-line.ts";

const alert = (measurement: string, more: string) => `dbrp "telegraf"."autogen"
stream|from().measurement('${measurement}').groupBy('host')|alert().crit(lambda: "used" > 90)${more}`;

const ESTATE = {
  "tick/hosts/down.tick": alert("ping", ".inhibit('hosts', 'host')"),
  "tick/apps/web/cpu.tick": alert("cpu", ".category('hosts').topic('ops')"),
  "tick/ops.yaml": "{id: hook, topic: ops, kind: post, options: {url: 'http://127.0.0.1:9/ops'}}",
};
const ONE = "tick/apps/web/cpu.tick";

async function converted(): Promise<string> {
  const folder = folderWith(ESTATE);
  await runIn(folder, "convert", "tick", "--out", "flux");
  return folder;
}

test("one script converts as in the whole estate, with its handlers and inhibitors, and orphans nothing", async () => {
  const folder = await converted();
  const task = join(folder, "flux/apps/web/cpu.flux");
  const listing = () => readdirSync(join(folder, "flux"), { recursive: true }).sort();
  const [whole, files] = [readFileSync(task, "utf8"), listing()];
  expect(whole).toContain("127.0.0.1:9/ops");
  expect(whole).toContain("tick2flux_inhibit_v1");

  expect(await runIn(folder, "check", ONE, "--out", "flux", "--fail-on", "failed")).toMatchObject({
    status: 0,
  });
  rmSync(task);
  const { stderr } = await runIn(folder, "convert", ONE, "--out", "flux", "--prune");
  expect(stderr).not.toContain("orphan");
  expect(listing()).toEqual(files);
  expect(readFileSync(task, "utf8")).toBe(whole);
});

test("verify finds the task of one script", async () => {
  const folder = await converted();
  const { status, stdout, stderr } = tick2flux(["verify", "tick/hosts/down.tick", "--tasks", "flux"], {
    cwd: folder,
  });
  expect(status, stdout + stderr).toBe(0);
  expect(stdout).toContain("same");
});
