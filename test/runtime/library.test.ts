/** Corners of the library that are too large to record, or whose answer comes from Go. */
import { expect, test } from "vitest";
import { Store } from "../../src/runtime/index.ts";
import { outcomeOf, runtimeAnswer } from "./answers.ts";

const numbers = (count: number, value = "n") =>
  `import "generate"\ngenerate.from(start: -1h, stop: 0s, count: ${count}, fn: (n) => ${value})`;

test("mode takes a table with very many different values", async () => {
  const flux = `${numbers(200_000, "if n == 0 then 7 else n")} |> mode()`;
  expect(outcomeOf(await runtimeAnswer(new Store(), flux))).toMatchObject([{ rows: ["7"] }]);
});

// The exponents are those of Go's math.Logb, which Flux calls.
test.each([
  ["7.999999999999999", "2"],
  ["8.0", "3"],
  ["9007199254740991.0", "52"],
])("math.logb of %s is %s", async (x, exponent) => {
  const flux = `import "array"\nimport "math"\narray.from(rows: [{exponent: math.logb(x: ${x})}])`;
  expect(outcomeOf(await runtimeAnswer(new Store(), flux))).toMatchObject([{ rows: [exponent] }]);
});

// Flux refuses these in stdlib/universe/sample.go.
test.each([
  ["n: 0, pos: 0", "n must be a positive integer"],
  ["n: -2, pos: 0", "n must be a positive integer"],
  ["n: 2, pos: 2", "pos must be less than n"],
])("sample(%s) fails", async (given, words) => {
  expect(await runtimeAnswer(new Store(), `${numbers(5)} |> sample(${given})`)).toEqual({
    error: expect.stringContaining(words),
  });
});
