import { expect, test } from "vitest";
import { convert } from "../../cli/library/index.ts";

const FROM = "stream\n|from().measurement('cpu')\n";
const errorsOf = async (script: string, vars?) =>
  (await convert(script, { dbrp: "telegraf.autogen", vars })).diagnostics.filter(
    ({ severity }) => severity === "error",
  );

test.each([
  [`${FROM}|windwo()`, "unknown-name", 3, "Did you mean `window`?"],
  [`${FROM}|alert().cirt(lambda: TRUE)`, "unknown-name", 3, "Did you mean `crit`?"],
  ["stream.from()", "wrong-chain-operator", 1, "Write `|from(…)`."],
  [`${FROM}|window()|period(1m)`, "wrong-chain-operator", 3, "Write `.period(…)`."],
  [`${FROM}|deadman(1, 1m)`, "bad-arguments", 3, "Write 1.0."],
  [`${FROM}|min("x")`, "bad-constant", 3, "For a string, write 'x'."],
  [`var a = 1\nvar a = 2\n${FROM}`, "bad-var", 2, undefined],
  [`var a = 1 + 1.0\n${FROM}`, "bad-constant", 1, expect.any(String)],
  [`var crit float\n${FROM}`, "bad-var", 1, expect.stringContaining("--vars")],
  [`${FROM}|window()`, "bad-node", 3, undefined],
  [`${FROM}|influxDBOut()|deadman(1.0, 1m)`, "bad-node", 3, undefined],
  [`${FROM}|eval(lambda: 1)`, "bad-node", 3, undefined],
  [`${FROM}|window().period(1m)|window().period(1m)`, "bad-node", 3, undefined],
  [`${FROM}|alert().message('''\n{{ .ID ''')`, "template-syntax", 4, undefined],
  ["batch|query('''SELECT x\nFORM y''').every(1m)", "query-syntax", 2, undefined],
  ["batch|query('SELECT mean(x), y FROM z').every(1m)", "query-refused", 1, undefined],
  ["batch|query('SELECT x FROM z').cron('61 * * * *')", "bad-cron", 1, undefined],
  [`${FROM}|alert().message(‘hot’)`, "curly-quote", 3, "Replace it with '."],
  [`${FROM}|where(lambda: "x" > {{ limit }})`, "placeholder", 3, expect.any(String)],
  [`${FROM}|where(lambda: "x" =~ /(?<=a)b/)`, "regex-syntax", 3, undefined],
  ["", "empty-script", 1, expect.any(String)],
  ["var a = 1", "no-pipeline", 1, expect.any(String)],
])("%j is refused as %s", async (script, code, line, hint) => {
  const [error] = await errorsOf(script);
  expect(error).toMatchObject({ code, line, ...(hint ? { hint } : {}) });
});

test("a vars file must give the declared type", async () => {
  const script = `var crit float\n${FROM}|alert().crit(lambda: "x" > crit)`;
  expect(await errorsOf(script, { crit: { type: "float", value: 9 } })).toEqual([]);
  expect(await errorsOf(script, { crit: { type: "int", value: 9 } })).toMatchObject([{ code: "bad-var" }]);
});
