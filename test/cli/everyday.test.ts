import { join } from "node:path";
import { expect, test } from "vitest";
import { folderWith, runIn, tick2flux } from "./command-line.ts";

const COPY = `dbrp "telegraf"."autogen"\nstream|from().measurement('cpu')|influxDBOut().database('copy').retentionPolicy('autogen')`;
const HOT = `dbrp "telegraf"."autogen"\nvar crit float\nstream|from().measurement('cpu')|alert().crit(lambda: "u" > crit)`;
const VARS = '{\n  "crit": {"type": "float", "value": 90.5}\n}';

test("- is standard input", () => {
  const { status, stdout } = tick2flux(["convert", "-"], { input: COPY, cwd: folderWith() });
  expect([status, stdout]).toEqual([0, expect.stringContaining('"copy/autogen"')]);
});

test.each([
  [["deploy", "flux", "--dryrun"], "Did you mean `--dry-run`?"],
  [["verify", "tick", "--wether=late"], "Did you mean `--weather`?"],
  [["convert", "tick", "--quixotic"], "See `tick2flux convert --help`."],
])("%j gets advice", async (args, hint) => {
  expect(await runIn(folderWith(), ...args)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(hint),
  });
});

test("the endings of vars and test files may be in any case", async () => {
  const tests = "tests: [{name: calm, interval: 30s, series: [{series: cpu u, values: '99'}], alerts: []}]";
  const cwd = folderWith({ "hot.tick": HOT, "hot.vars.JSON": VARS, "hot.test.YAML": tests });
  expect((await runIn(cwd, "verify", "hot.tick")).stdout).toContain("Did not expect CRITICAL");
});

test.each([
  ["v.json", `// exported\n${VARS}`, "v.json:1:1: This is not valid JSON: JSON has no comments."],
  [
    "v.json",
    VARS.replace("}\n", "} /* % */\n"),
    "v.json:2:44: This is not valid JSON: JSON has no comments.",
  ],
  ["v.json", VARS.replace("90.5", '"90.5"'), "v.json:2:38: A value of type float must not have quotes."],
  [
    "v.yaml",
    "crit:\n\u00a0\u00a0type: float\n  value: 1",
    "v.yaml:2:1: This is not valid YAML: this is a no-break space",
  ],
  [
    "v.yaml",
    "crit:\n  type:\u00a0float\n  value: 1",
    "v.yaml:2:8: This is not valid YAML: this is a no-break space",
  ],
])("%s with %j is refused at its place", async (name, text, message) => {
  const cwd = folderWith({ "hot.tick": HOT, [name]: text });
  expect((await runIn(cwd, "convert", "hot.tick", "--vars", name)).stderr).toContain(message);
});

test("a URL is no comment, and a text may hold a no-break space", async () => {
  const more = {
    "a.vars.json": VARS.replace("{\n", '{"url": {"type": "string", "value": "see // http://x/*"},\n'),
    "b.vars.yaml":
      "crit: {type: float, value: 1}\nnote:\n  type: string\n  value: |\n    \u00a0Alerte\u00a0: CPU\n",
  };
  expect((await runIn(folderWith({ "a.tick": HOT, "b.tick": HOT, ...more }), "convert", ".")).status).toBe(0);
});

test("CI formats name files from the repository's root, and SARIF doubles braces", async () => {
  const cwd = join(
    folderWith({
      ".git/HEAD": "",
      "ops/tick/hot.tick": HOT,
      "ops/tick/hot.vars.json": '{"crit": {"type": "int", "value": 1}}',
    }),
    "ops",
  );
  const check = async (format) =>
    (await runIn(cwd, "check", "tick", "--out", "flux", "--format", format)).stdout;
  expect(await check("github")).toContain("file=ops/tick/hot.tick,");
  const [{ locations, message }] = JSON.parse(await check("sarif")).runs[0].results;
  expect(locations[0].physicalLocation.artifactLocation.uri).toBe("ops/tick/hot.tick");
  expect(message.text).toMatch(/\{\{"/);
  expect(message.text.replace(/\{\{|\}\}/g, "")).not.toMatch(/[{}]/);
});

test("run warns of a bucket that the data does not have", async () => {
  const reading = (bucket) => `from(bucket: "${bucket}") |> range(start: 0)`;
  const data = "# CONTEXT-DATABASE:telegraf\ncpu u=1 1767571200000000000";
  const cwd = folderWith({
    "good.flux": reading("telegraf/autogen"),
    "bad.flux": reading("telegraf"),
    "cpu.lp": data,
  });
  expect((await runIn(cwd, "run", "good.flux", "--data", "cpu.lp")).stderr).toBe("");
  expect((await runIn(cwd, "run", "bad.flux", "--data", "cpu.lp")).stderr).toContain(
    "no points in the bucket telegraf, which the program reads. It has telegraf/autogen.",
  );
});
