/** `pull` against a real Kapacitor that has loaded the sample estate. */
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { readManifest } from "../cli/pull/manifest.ts";
import { folderWith, runIn } from "../test/cli/command-line.ts";
import { startKapacitord } from "./support/kapacitord.ts";
import { startReceiver } from "./support/receiver.ts";
import { samplesAt } from "./support/samples.ts";

test("Kapacitor loads the samples, and pull gets them back with more than a page of others", async () => {
  const receiver = await startReceiver(() => ({ status: 204 }));
  onTestFinished(receiver.stop);
  const samples = samplesAt(receiver.url);
  const load = folderWith(samples);
  const kapacitor = await startKapacitord(`${samples["kapacitor.conf"]}
    [load]
    enabled = true
    dir = ${JSON.stringify(load)}
    [[influxdb]]
    enabled = true
    name = "loopback"
    urls = ["${receiver.url}"]
    disable-subscriptions = true`);
  onTestFinished(kapacitor.stop);
  const topic = () => kapacitor.api<{ handlers: object[] }>("GET", "/alerts/topics/hosts/handlers");
  await expect.poll(async () => (await topic()).handlers.length, { timeout: 20_000 }).toBe(1);
  for (let index = 0; index < 110; index++)
    await kapacitor.define(`t${index}`, "stream|from()", { status: "disabled" });

  const out = folderWith();
  const { stdout } = await runIn(out, "pull", kapacitor.url, "--out", ".");
  expect(stdout).toContain("115 tasks (110 disabled), 1 template, 1 topic handler and the settings");
  const pulled = (path: string) => readFileSync(join(out, path), "utf8");
  expect(pulled("tasks/cpu_high.tick")).toBe(samples["tasks/cpu_high.tick"]);
  expect(JSON.parse(pulled("tasks/data_disk.json"))).toMatchObject({
    "template-id": "disk_full",
    vars: { path: { type: "string", value: "/data" }, crit: { type: "float", value: 85 } },
  });
  expect(JSON.parse(pulled("handlers/hosts-page.json"))).toMatchObject({
    match: "level() == CRITICAL OR level() == OK",
  });
  expect(readManifest(out)?.tasks["tasks/t7.tick"]?.status).toBe("disabled");
});
