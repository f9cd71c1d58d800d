/** `compare` with real Kapacitor and InfluxDB's own scheduler, both fed the same live points. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, onTestFinished, test, vi } from "vitest";
import type { Comparison } from "../cli/compare/report.ts";
import { folderWith, runIn } from "../test/cli/command-line.ts";
import { deployInto } from "./support/deployer.ts";
import { startInfluxd } from "./support/influxd.ts";
import { startKapacitord } from "./support/kapacitord.ts";
import { startReceiver } from "./support/receiver.ts";

const FROM = "stream|from().measurement('cpu').groupBy('host')";
const alert = (limit: number, more: string, before = ""): string =>
  `${FROM}${before}|alert().id('{{ .TaskName }}/{{ index .Tags "host" }}').message('<b>{{ .Level }}').crit(lambda: "used" > ${limit})${more}`;
const mean = (measurement: string, factor: string): string =>
  `${FROM}|window().period(4s).every(4s).align()|mean('used')|eval(lambda: "mean" * ${factor}).as('mean')
    |influxDBOut().database('telegraf').retentionPolicy('year').measurement('${measurement}').flushInterval(1s)`;

test("tells the scripts that agree from those that were changed on one side", async () => {
  const [influxd, receiver] = await Promise.all([startInfluxd(), startReceiver()]);
  onTestFinished(influxd.stop);
  onTestFinished(receiver.stop);
  const org = await influxd.newOrganization();
  await org.createBuckets(["telegraf/autogen", "telegraf/year"]);
  const token = await org.newToken(["read:buckets", "write:buckets", "read:dbrp"]);
  const kapacitor = await startKapacitord(
    `[[influxdb]]\nenabled = true\ndefault = true\nname = "main"\nurls = ["${org.url}"]\ntoken = "${token}"\ndisable-subscriptions = true`,
  );
  onTestFinished(kapacitor.stop);
  const posting = `.stateChangesOnly().post('${receiver.url}/own')`;
  const scripts = {
    same: alert(90, posting),
    raised: alert(90, posting),
    lowered: alert(96, posting),
    repeating: alert(90, ".topic('shared')"),
    neighbour: alert(90, ".stateChangesOnly().topic('shared')"),
    twin1: `${FROM}|alert().crit(lambda: "used" > 90).stateChangesOnly().topic('twins')`,
    twin2: `${FROM}|alert().warn(lambda: "used" > 40).stateChangesOnly().topic('twins')`,
    drifting: alert(90, posting, "|window().period(2s).every(2s)|max('used').as('used')"),
    counted: alert(90, ".stateChangesOnly()"),
    miscounted: alert(90, ".stateChangesOnly()"),
    silent: alert(99, posting),
    means: mean("means", "1.0"),
    scaled: mean("scaled", "1.0"),
  };
  for (const [id, script] of Object.entries(scripts)) await kapacitor.define(id, script);

  const folder = folderWith();
  const run = async (command: string) => runIn(folder, ...command.split(" "));
  const edit = (id: string, from: string, to: string): void => {
    const path = join(folder, `kapacitor/tasks/${id}.tick`);
    writeFileSync(path, readFileSync(path, "utf8").replace(from, to));
  };
  await deployInto(org);
  await run(`pull ${kapacitor.url} --out kapacitor`);
  edit("raised", "> 90", "> 96");
  edit("miscounted", "> 90", "> 96");
  edit("lowered", "> 96", "> 90");
  edit("scaled", "* 1.0", "* 2.0");

  // Host a is critical for 8 seconds in 16, and each write has two points. Host b is critical from before the trial.
  const feed = async (): Promise<void> => {
    const now = Date.now();
    const used = now % 16_000 < 8000 ? 95 : 10;
    const lines = [`a used=${used} ${now - 1}`, `a used=${used} ${now}`, `b used=92 ${now}`].map(
      (line) => `cpu,host=${line}000000`,
    );
    await Promise.all([org.write("telegraf/autogen", lines.join("\n")), kapacitor.write(lines.join("\n"))]);
  };
  await feed();
  const agent = setInterval(feed, 1000);
  onTestFinished(() => clearInterval(agent));
  const trial = "--every 4s --offset 2s --redirect-alerts nowhere --redirect-writes trial";
  for (const command of [`convert kapacitor --out trial ${trial}`, "deploy trial --create-buckets"]) {
    const { status, stderr } = await run(command);
    expect(status, stderr).toBe(0);
  }
  await sleep(8000);

  vi.stubEnv("INFLUX_TOKEN", await org.newToken(["read:orgs", "read:buckets", "read:tasks"]));
  const { status, stdout, stderr } = await run(
    `compare trial --kapacitor ${kapacitor.url} --for 20s --format json --report page.html`,
  );
  expect(status, stderr).toBe(1);
  const found = Object.fromEntries(
    (JSON.parse(stdout) as Comparison).scripts.map((script) => [script.id, script]),
  );
  const withResult = (result: string) =>
    Object.keys(found)
      .filter((id) => found[id]!.result === result)
      .sort();
  expect(withResult("differs"), stdout).toEqual(["lowered", "miscounted", "raised", "scaled"]);
  expect(withResult("quiet")).toEqual(["counted", "silent"]);
  expect(found.raised!.alerts).toMatchObject({ both: [], onlyTrial: [] });
  expect(found.lowered!.alerts).toMatchObject({ both: [], onlyKapacitor: [] });
  expect(found.repeating!.alerts.unseen).not.toEqual([]);
  expect(found.same!.alerts.openBefore).toContainEqual(
    expect.objectContaining({ id: "same/b", level: "CRITICAL" }),
  );
  expect(found.same!.delay!.median).toBeGreaterThanOrEqual(1);
  expect(found.scaled!.points).toMatchObject([{ same: 0, onlyKapacitor: 0, onlyTrial: 0 }]);
  expect(readFileSync(join(folder, "page.html"), "utf8")).toContain("&#60;b&#62;CRITICAL");
  expect(receiver.requests.filter(({ path }) => path !== "/own")).toEqual([]);
});
