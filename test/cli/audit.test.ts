import { expect, test } from "vitest";
import { runsPerMinute } from "../../cli/audit/load.ts";
import { folderWith, runIn } from "./command-line.ts";
import { alertAbove, BROKEN, PARTIAL } from "./scripts.ts";

const ESTATE = {
  "a.tick": BROKEN,
  "b.tick": BROKEN,
  "mail.tick": alertAbove(90, "        .email('ops@example.com')\n"),
  "udf.tick": PARTIAL,
  "kapacitor.conf": '[smtp]\nenabled = true\n[[udp]]\nenabled = true\nbind-address = ":9100"\n',
};

test("tells what the estate needs", async () => {
  const { stdout } = await runIn(
    folderWith(ESTATE),
    "audit",
    ".",
    "--kapacitor-conf",
    "kapacitor.conf",
    "--format",
    "json",
  );
  expect(JSON.parse(stdout)).toMatchObject({
    verdicts: {
      exact: { percent: 0 },
      approximate: { percent: 25 },
      partial: { percent: 25 },
      failed: { percent: 50 },
    },
    blockers: [{ scripts: ["a.tick", "b.tick"] }, { scripts: ["udf.tick"] }],
    mail: { scripts: ["mail.tick"], service: null },
    needsRelay: { scripts: ["mail.tick"], enabled: false },
    unheardAlerts: [{ place: expect.stringContaining("mail.tick:") }],
    kapacitorOnlyInputs: ["udp"],
    load: { tasks: 2, runsPerMinute: 4 },
  });
});

test("as text and as Markdown", async () => {
  const folder = folderWith(ESTATE);
  expect((await runIn(folder, "audit", ".")).stdout).toMatch(
    /failed +2 +50.0%[^]*mail service +none yet.*\n +relay +1 script needs/,
  );
  expect((await runIn(folder, "audit", ".", "--format", "markdown")).stdout).toContain(
    "| failed | 2 | 50.0% |",
  );
});

test.each([
  ["*/5 * * * *", 1 / 5],
  ["0 9 * * 1-5", 5 / 7 / 1440],
  ["*/10 * * * * * *", 6],
])("cron %s", (cron, rate) => expect(runsPerMinute({ cron }) / rate).toBeCloseTo(1));

const SURVEY = `version: 1
measurements:
  telegraf/autogen:
    cpu: {series: 5000, interval: 10s, tags: [host], fields: {used: float, idle: float}}
    mem: {series: 2, interval: 10s, fields: {used: float}}`;
const reading = (measurement: string, steps: string): string =>
  `stream|from().measurement('${measurement}').groupBy('host')${steps}|alert().crit(lambda: "used" > 1).post('http://localhost/')`;

test("with a survey, names the costliest scripts and what to change", async () => {
  const folder = folderWith({
    "survey.yaml": SURVEY,
    "small.tick": reading("mem", ""),
    "rows.tick": reading("cpu", "|derivative('used')"),
    "sliding.tick": reading("cpu", "|window().period(10m).every(1m).align()|mean('used').as('used')"),
    "new.tick": reading("disk", ""),
  });
  const words = ["audit", ".", "--dbrp", "telegraf.autogen", "--survey", "survey.yaml"];
  const { load, missingData } = JSON.parse((await runIn(folder, ...words, "--format", "json")).stdout);
  const entry = (script: string, valuesPerMinute: number, advice: RegExp) =>
    expect.objectContaining({ script, valuesPerMinute, advice: expect.stringMatching(advice) });
  expect(load.estimate.scripts.slice(0, 2)).toEqual(
    expect.arrayContaining([
      entry("rows.tick", 30_000, /derivative/),
      entry("sliding.tick", 300_000, /read 10 times/),
    ]),
  );
  expect(load.estimate.scripts).toContainEqual(entry("small.tick", 12, /running every 30s/));
  expect([load.estimate.uncounted, missingData]).toMatchObject([["new.tick"], [{ place: "new.tick:1" }]]);
  expect((await runIn(folder, ...words)).stdout).toContain(
    "tick2flux convert . --out flux --dbrp telegraf.autogen --survey survey.yaml",
  );
});

test("a finding that many scripts share is told once, by audit and by convert", async () => {
  const scripts = Array.from({ length: 12 }, (_, index) => [
    `s${index}.tick`,
    index < 2 ? BROKEN : alertAbove(index, "        .tcp('h:1')\n"),
  ]);
  const folder = folderWith(Object.fromEntries(scripts));
  expect((await runIn(folder, "audit", ".")).stdout).toMatch(/s10\.tick:\d+ and 9 more/);
  const { stderr } = await runIn(folder, "convert", ".", "--out", "flux");
  expect([stderr.match(/\[handler-lost\]/g)?.length, stderr.match(/^error/gm)?.length]).toEqual([1, 1]);
  expect(stderr).toMatch(/also: s11\.tick:\d+, .* and 1 more[^]*also: s1\.tick/);
});
