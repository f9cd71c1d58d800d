import { expect, test } from "vitest";
import { convert } from "../../cli/library/index.ts";

const codesOf = async (nodes) =>
  (await convert(`stream|from().measurement('logs')${nodes}`, { dbrp: "a.b" })).diagnostics.map(
    ({ code }) => code,
  );

// On InfluxDB 2.7, `exists r["x@b"]` is false for a column that is there, and `{r with "n@m": 3}` sets `n`.
test.each([
  `|alert().crit(lambda: "@count" > 1)`,
  `|eval(lambda: "count" * 2).as('n@m')|influxDBOut().database('a').measurement('out')`,
  `|alert().crit(lambda: "count" > 1).message('{{ index .Tags "user@host" }}')`,
])("refuses a name with an at sign: %s", async (nodes) => {
  expect(await codesOf(nodes)).toContain("at-sign-name");
});

test("takes an at sign in a value", async () => {
  expect(await codesOf(`|alert().crit(lambda: "user" == 'a@b')`)).not.toContain("at-sign-name");
});
