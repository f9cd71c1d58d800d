import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Arrivals } from "../../cli/survey/delays.ts";
import { addressOf, mappedBy } from "../../cli/survey/mappings.ts";
import type { Diagnostic } from "../../src/diagnostics/diagnostic.ts";
import { EMPTY_ESTATE, type Estate } from "../../src/estate/estate.ts";
import { readSurvey, writeSurvey } from "../../src/estate/survey-file.ts";
import { surveyFindings } from "../../src/estate/survey-findings.ts";
import { surveyOfPoints } from "../../src/estate/survey-points.ts";
import { measurementsRead } from "../../src/estate/survey-reads.ts";
import { offsetOf, surveyed, withPolicy } from "../../src/estate/survey.ts";
import { buildPipeline } from "../../src/pipeline/pipeline.ts";
import { readLineProtocol } from "../../src/runtime/index.ts";
import { madeUpTrials } from "../../src/verify/data/trials.ts";
import { folderWith, runIn } from "../cli/command-line.ts";

const SECOND = 1_000_000_000n;
const DBRP = { database: "telegraf", retentionPolicy: "autogen" };
const SURVEY = readSurvey(`version: 1
defaultPolicies: {telegraf: year}
measurements:
  telegraf/autogen:
    cpu: {tags: [host, rack], fields: {used: int, state: string, up: bool, big: uint, replica: float}, delay: 2s}
    mem: {fields: {used: float}, delay: 40s}
    disk: {fields: {used: float}}
    gone: {}
`);
const ESTATE: Estate = { ...EMPTY_ESTATE, survey: SURVEY };

const pipelineOf = (text: string) =>
  buildPipeline(text, { dbrps: [DBRP] }, ({ message }) => expect.fail(message))!;
const from = (measurement: string, rest = "") => `stream|from().measurement('${measurement}')${rest}\n`;
const query = (select: string, more = "") => `batch|query('${select}').period(1m).every(1m)${more}`;

test("a name with several types, or that is both a tag and a field, is not relied on", () => {
  const lines = `cpu,host=a,on=x used=1,n=1i,y=t 0\ncpu,host=a,on=x used=2,n=1,on=1 10000000003\ncpu,__proto__=b used=1 0`;
  const survey = surveyOfPoints(readLineProtocol(lines, { bucket: "telegraf/autogen" }));
  for (const each of [survey, readSurvey(writeSurvey(survey))]) {
    expect(surveyed({ survey: each }, DBRP, "cpu")).toEqual({
      tags: new Set(["__proto__", "host"]),
      fields: new Map(Object.entries({ used: "float", y: "bool" })),
      unsure: new Set(["n", "on"]),
      series: 2,
      interval: 10n * SECOND,
    });
  }
  expect([surveyed(ESTATE, DBRP, "gone"), surveyed(ESTATE, DBRP, "other")]).toEqual([undefined, undefined]);
});

test.each(["null", "~", "1", "a: b", "#x", "[", "a, b", " a", "<<", "*", "ü\n"])(
  "the name %j survives the file",
  (name) => {
    const point = {
      bucket: `${name}/${name}`,
      measurement: name,
      tags: { [name]: "x" },
      fields: { [name]: 1 },
      time: 0n,
    };
    expect(readSurvey(writeSurvey(surveyOfPoints([point])))).toEqual(surveyOfPoints([point]));
  },
);

test.each([
  ["", 1, /not a survey/],
  ["version: 2", 1, /later version/],
  ["version: 1\nmeasurement: {}", 2, /"measurement" means nothing/],
  ["version: 1\nmeasurements:\n  telegraf: {}", 3, /database\/policy/],
  [
    "version: 1\nmeasurements:\n  a/b:\n    cpu:\n      fields:\n        used: double",
    6,
    /one of float, int/,
  ],
  ["version: 1\nmeasurements:\n  a/b:\n    cpu:\n      tags: host", 5, /must be a list/],
  ["version: 1\nmeasurements:\n  a/b:\n    cpu:\n      delay: 5", 5, /duration/],
  ["version: 1\nmeasurements:\n  a/b:\n    cpu:\n      series: -1", 5, /whole number/],
  ["version: 1\nbuckets: [", 2, /not valid YAML/],
])("a bad file has its line: %j", (text, line, message) => {
  expect(() => readSurvey(text)).toThrow(
    expect.objectContaining({ line, message: expect.stringMatching(message) }),
  );
});

test("a default policy is the survey's, or is said to be assumed", () => {
  const said: Diagnostic[] = [];
  const policyOf = (database: string, retentionPolicy: string) =>
    withPolicy(ESTATE, { database, retentionPolicy }, (each) => said.push(each), { start: 0, end: 0 })
      .retentionPolicy;
  expect([policyOf("telegraf", ""), policyOf("other", "week"), said.length]).toEqual(["year", "week", 0]);
  expect(policyOf("other", "")).toBe("autogen");
  expect(said).toMatchObject([{ code: "policy-assumed", verdict: "exact" }]);
});

test.each([
  [from("cpu"), 5n],
  [from("cpu") + from("mem"), 55n],
  [from("cpu") + from("disk"), 15n],
  [from("mem") + from("disk"), 55n],
  [query('SELECT used FROM "telegraf"."autogen"./^m/'), 55n],
  [query('SELECT used FROM "telegraf"."autogen".mem', ".offset(1m)"), 5n],
])("the offset of %j", (text, seconds) => {
  const reads = measurementsRead(pipelineOf(text), ESTATE);
  expect(offsetOf({ estate: ESTATE }, reads)).toMatchObject({ offset: seconds * SECOND, given: false });
  const estate = { ...ESTATE, settings: { ...ESTATE.settings, offsetGiven: true } };
  expect(offsetOf({ estate }, reads)).toEqual({ offset: 15n * SECOND, given: true });
});

test.each([
  [from("gone"), ["measurement-has-no-data"]],
  [from("new"), ["not-surveyed"]],
  [from("mem"), ["offset-chosen"]],
  [from("disk", "|window().period(1m).every(1m)|mean('usde')"), ["field-has-no-data"]],
  [from("disk", `.where(lambda: "host" == 'a')`), ["field-has-no-data"]],
  [query('SELECT max(free) FROM "telegraf"."autogen".disk WHERE time > 0'), ["field-has-no-data"]],
  [
    from(
      "disk",
      `|default().field('x', 1)|stateCount(lambda: "x" > 0)|alert().crit(lambda: "state_count" > 1)`,
    ),
    [],
  ],
  [from("disk", `|eval(lambda: "used", lambda: "a").as('a', 'b').keep()|where(lambda: "b" > 1)`), []],
  [from("disk", `|window().period(1m).every(1m)|mean('used')|where(lambda: "mean" > 1)`), []],
  [
    from(
      "disk",
      `|derivative('used').as('rate')|alert().levelField('l').crit(lambda: "rate" > 1)|where(lambda: "l" == 'OK')`,
    ),
    [],
  ],
])("what the survey says of %j", (text, codes) => {
  expect(surveyFindings(pipelineOf(text), ESTATE).map(({ code }) => code)).toEqual(codes);
});

test("verify makes up data that agrees with the survey", () => {
  const text = from(
    "cpu",
    `.where(lambda: "state" == 'on')|alert().crit(lambda: "used" > 1.5 OR "host" == 'a').warn(lambda: "up").info(lambda: "big" > 1)`,
  );
  const trials = madeUpTrials(
    { pipeline: pipelineOf(text), id: "a", timeZone: "UTC", survey: SURVEY },
    30n * SECOND,
    { seed: 0, lateness: 0n },
  );
  const made = surveyed({ survey: surveyOfPoints(trials.flatMap(({ points }) => points)) }, DBRP, "cpu")!;
  const { tags, fields } = surveyed(ESTATE, DBRP, "cpu")!;
  expect([made.tags, made.fields]).toEqual([tags, fields]);
});

test("a delay counts from the oldest point that a look brings", () => {
  const arrivals = new Arrivals();
  const look = (now: bigint, series: Record<string, bigint[]>) => {
    arrivals.note(
      new Map(Object.entries(series).map(([name, times]) => [name, times.map((time) => time * SECOND)])),
      now * SECOND,
    );
    return arrivals.longest;
  };
  expect(look(100n, { a: [10n], b: [20n] })).toBeUndefined();
  expect(look(101n, { a: [10n] })).toBeUndefined();
  expect(look(102n, { a: [100n, 90n, 10n], b: [20n] })).toBe(12n * SECOND);
});

test("a mapping that somebody made overrides a virtual one", () => {
  const made = { ...DBRP, bucket: "new", isDefault: true, isVirtual: false };
  const mappings = [made, { ...made, bucket: "telegraf", isVirtual: true }, { ...made, database: "unread" }];
  expect(mappedBy(mappings, new Set(["telegraf"]))).toEqual({
    defaultPolicies: new Map([["telegraf", "autogen"]]),
    buckets: new Map([["telegraf/autogen", "new"]]),
  });
  expect([addressOf("new", mappings), addressOf("telegraf", mappings)]).toEqual([made, undefined]);
});

test("survey --data writes a file that --check holds to, and replaces no other file", async () => {
  const folder = folderWith({
    "a.tick": from("cpu", `|alert().crit(lambda: "used" > 1)`) + from("mem", "|httpOut('a')"),
    "old.lp": "cpu,host=a used=1 0\nunread x=1 0",
    "more.lp": "cpu,host=a used=1,idle=1 0",
    "changed.lp": "cpu used=1i,host=1 0",
    "tick2flux.config.yaml": "version: 1\ndbrp: telegraf.autogen\nsurvey: survey.yaml",
  });
  const run = (...words: string[]) => runIn(folder, "survey", "a.tick", "--data", ...words);
  expect(await runIn(folder, "convert", "a.tick")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("no survey at"),
  });
  expect(await run("old.lp")).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/warning.*no data of mem.*a\.tick/),
  });
  expect(readFileSync(join(folder, "survey.yaml"), "utf8")).not.toContain("unread");
  expect(await run("more.lp", "--check")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining('also has "idle"'),
  });
  expect(await run("changed.lp", "--check")).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(
      /"host" was a tag, and is now a field[^]*"used" was a field of type float, and is now a field of type int/,
    ),
  });
  expect(await run("old.lp", "--out", "tick2flux.config.yaml")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("is not a survey"),
  });
  expect((await runIn(folder, "convert", "a.tick", "--survey", "old.lp")).stderr).toMatch(/old\.lp:1:1: /);
});
