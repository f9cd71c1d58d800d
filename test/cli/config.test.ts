import { writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { expect, test } from "vitest";
import { COMMANDS } from "../../cli/command-list.ts";
import { folderWith, runIn } from "./command-line.ts";
import { alertAbove, APPROXIMATE, COPY, DBRP, PARTIAL, read } from "./scripts.ts";

const CONFIG = "tick2flux.config.yaml";

test("settings apply from the file's folder, and flags override them", async () => {
  const folder = folderWith({
    [CONFIG]:
      "out: flux\ndbrp: web.week\nevery: 10s\noffset: 5s\nstate-bucket: state\nbuckets:\n  web/week: metrics\n",
    "tick/cpu.tick": alertAbove().replace(DBRP, ""),
  });
  await runIn(join(folder, "tick"), "convert", "cpu.tick", "--every", "2m");
  for (const text of ["every: 2m", "offset: 5s", "// reads: metrics", "// state: state"]) {
    expect(read(folder, "flux/cpu.flux")).toContain(text);
  }
});

test.each([
  ["version: 1\nstateBuket: x", ':2:13: There is no setting "stateBuket". Did you mean "stateBucket"?'],
  ["webhooks:\n  exce: http://h/", ':2:9: There is no setting "webhooks.exce". Did you mean "exec"?'],
  ["every: 30", ":1:8: every must be a duration in whole seconds"],
  ["version: 2", ":1:10: version must be 1"],
  ["timeZone: Mars/Olympus", ":1:11: timeZone must be an IANA time zone"],
  ["accept:\n  - code: http-out", ":2:5: accept.0.reason is missing."],
  ["buckets:\n  telegraf: x", ":2:13: buckets.telegraf must be named as database/policy."],
  ["mail:\n  service: smtp", ":2:12: mail.service must name a service"],
  ["- a", ":1:1: The configuration must be a table of settings."],
  ["out: a\n\tdbrp: b", ": This is not valid YAML"],
])("%j is refused at its place", async (text, message) => {
  const { status, stderr } = await runIn(folderWith({ [CONFIG]: text, "x.tick": COPY }), "convert", ".");
  expect(stderr).toContain(message);
  expect(status).toBe(2);
});

test("the configuration accepts a warning for the scripts that it names", async () => {
  const folder = folderWith({
    [CONFIG]:
      "failOn: approximate\naccept:\n  - {code: http-out, scripts: old/**, reason: nobody reads it}\n",
    "old/a.tick": APPROXIMATE,
    "new/b.tick": APPROXIMATE,
  });
  expect(await runIn(folder, "convert", "old")).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/Accepted:/),
  });
  expect((await runIn(folder, "convert", "new")).status).toBe(1);
});

test("init writes a configuration that holds, even with every suggestion switched on", async () => {
  const folder = folderWith({
    "tick/a.tick": alertAbove(90, "        .tcp('h:1')\n"),
    "tick/b.tick": PARTIAL,
    "udfs/anomaly.flux": "anomaly = (tables=<-) => tables\n",
    "kapacitor.conf": "",
    "vars.json": "{}",
    "survey.yaml": "version: 1",
  });
  expect((await runIn(folder, "init", "tick", "--out", "tasks")).status).toBe(0);
  const written = read(folder, CONFIG);
  for (const line of [
    "out: tasks",
    `estate: ${basename(folder)}\n`,
    "delivery: couriers",
    "relay: true",
    "kapacitorConf: kapacitor.conf",
    "#   tcp: https://",
    "#   anomaly:",
    "#   telegraf/autogen:",
  ]) {
    expect(written).toContain(`\n${line}`);
  }
  expect(await runIn(folder, "init")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("exists already"),
  });
  writeFileSync(join(folder, CONFIG), written.replace(/^# /gm, ""));
  expect((await runIn(folder, "convert", "tick")).stderr).toContain("Wrote 4 tasks to tasks.");
});

test.each(COMMANDS.map(({ usage }) => usage.split(" ")[0]))("%s --help has examples", async (name) => {
  expect((await runIn(folderWith(), name, "--help")).stdout).toMatch(
    new RegExp(`Examples:[^]*tick2flux ${name}`),
  );
});

test("completion offers commands and their flags", async () => {
  const offers = async (...words) =>
    (await runIn(folderWith(), "--get-yargs-completions", "tick2flux", ...words)).stdout;
  expect(await offers("")).toMatch(/^audit/m);
  expect(await offers("convert", "x", "--redi")).toMatch(/^--redirect-alerts/m);
});
