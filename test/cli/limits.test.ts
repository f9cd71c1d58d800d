import { spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { BIN, folderWith } from "./command-line.ts";

const FROM = "stream|from().measurement('cpu')";
const STEPS = Array.from({ length: 60 }, (_, step) => step);

/** Past either cap the process is killed, and gives no report. */
function underCaps(files, ...args) {
  const cwd = folderWith({ "good.tick": `${FROM}|influxDBOut().database('copy')`, ...files });
  const command = ["--max-old-space-size=192", BIN, ...args, "--dbrp", "a.b", "--format", "json"];
  return spawnSync(process.execPath, command, { cwd, encoding: "utf8", timeout: 60_000, maxBuffer: 2 ** 26 });
}

const doubling = (first, next) =>
  [`var v0 = ${first}`, ...STEPS.map((step) => `var v${step + 1} = ${next(`v${step}`)}`), FROM].join("\n");

test(
  "each script past a limit is refused in little memory, and the others convert",
  { timeout: 70_000 },
  () => {
    const scripts = {
      "doubling-lambdas.tick": doubling('lambda: "x"', (last) => `lambda: ${last} + ${last}`),
      "doubling-strings.tick": doubling("'ab'", (last) => `${last} + ${last}`),
      "huge.tick": FROM + "// padding\n".repeat(200_000),
      "long-chain.tick": FROM + "|log()".repeat(2000),
      "many-tokens.tick": `var x = [${"'a',".repeat(150_000)}'a']\n${FROM}`,
      "nested-lambda.tick": `${FROM}|where(lambda: ${"(".repeat(5000)}TRUE${")".repeat(5000)})`,
      "nested-query.tick": `batch|query('SELECT ${"(".repeat(5000)}x${")".repeat(5000)} FROM a.b.c').period(1m).every(1m)`,
      "nested-template.tick": `${FROM}|alert().message('${"{{ if 1 }}".repeat(3000)}${"{{ end }}".repeat(3000)}')`,
    };
    const report = JSON.parse(underCaps(scripts, "convert", ".").stdout);
    const codes = report.scripts.map(({ source, diagnostics }) => [
      source,
      diagnostics.map(({ code }) => code),
    ]);
    expect(Object.fromEntries(codes)).toEqual({
      "good.tick": [],
      ...Object.fromEntries(Object.keys(scripts).map((name) => [name, ["over-limit"]])),
    });
  },
);

const ALIASES = [
  "a0: &a0 [x, x]",
  ...STEPS.map((step) => `a${step + 1}: &a${step + 1} [*a${step}, *a${step}]`),
].join("\n");

test.each([
  ["the configuration", { "tick2flux.config.yaml": ALIASES }, "convert"],
  ["a handler file", { "tasks/copy.tick": FROM, "handlers/page.yaml": ALIASES }, "convert"],
  ["a test file", { "good.test.yaml": ALIASES }, "verify"],
])("aliases that double in %s are refused in little memory", { timeout: 70_000 }, (_name, files, command) => {
  const { status, stdout } = underCaps(files, command, ".");
  expect(JSON.parse(stdout).errors.join()).toContain("aliases expand more than 100 times");
  expect(status).toBe(2);
});
