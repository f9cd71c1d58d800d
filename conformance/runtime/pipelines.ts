/** Seeded data and pipelines for the differential test. */
import fc from "fast-check";
import { BUCKET, NOW } from "../../test/runtime/answers.ts";

const one = <T>(...choices: T[]) => fc.constantFrom(...choices);
const filled = (parts: TemplateStringsArray, ...holes: fc.Arbitrary<unknown>[]): fc.Arbitrary<string> =>
  fc.tuple(...holes).map((values) => String.raw(parts, ...values));

const flag = fc.boolean();
const few = fc.integer({ min: 1, max: 5 });
const span = one("20s", "45s", "1m", "3m");
const reducer = one(
  "mean",
  "sum",
  "count",
  "min",
  "max",
  "first",
  "last",
  "spread",
  "stddev",
  "median",
  "skew",
);
const test = filled`r._value ${one(">", "<", ">=", "!=")} ${one("0", "12", "40.5")}`;

/** Steps that keep `_time` and `_value`. Merged tables are sorted, as their order is the server's to choose. */
const STEP = fc.oneof(
  filled`filter(fn: (r) => ${test}, onEmpty: "${one("drop", "drop", "keep")}")`,
  filled`filter(fn: (r) => r.host ${one('== "a"', '!= "b"', "=~ /[bc]/")} or ${test})`,
  filled`map(fn: (r) => ({r with _value: ${one("float(v: r._value) * 1.5", "int(v: r._value) % 7", "r._value + r._value", "r._value + 1")}}))`,
  filled`map(fn: (r) => ({r with level: if ${test} then "high" else "low"}))`,
  filled`aggregateWindow(every: ${span}, fn: ${reducer}, createEmpty: ${flag}, offset: ${one("0s", "7s")})`,
  filled`group(columns: ${one("[]", '["host"]', '["_field", "_measurement"]')}) |> sort(columns: ["_time", "host"])`,
  filled`sort(columns: ["_value", "_time"], desc: ${flag})`,
  filled`${one("limit", "tail")}(n: ${few}, offset: ${one(0, 2)})`,
  filled`difference(nonNegative: ${flag}, keepFirst: ${flag}, initialZero: ${flag})`,
  filled`derivative(unit: ${span}, nonNegative: ${flag}, initialZero: ${flag})`,
  filled`${one("movingAverage", "exponentialMovingAverage")}(n: ${few})`,
  filled`${one("stateCount", "stateDuration")}(fn: (r) => ${test}, column: "state") |> rename(columns: {state: "held"})`,
  filled`fill(${one("usePrevious: true", "value: 0.0", "value: 0")})`,
  filled`timeShift(duration: ${one("30s", "-1m")})`,
  filled`${one("cumulativeSum", "increase", "unique", "toFloat", "toInt", "elapsed")}()`,
  one(
    'set(key: "note", value: "x")',
    'duplicate(column: "_value", as: "copy")',
    'drop(columns: ["_measurement"])',
  ),
);

const END = fc.oneof(
  one("yield()"),
  filled`${reducer}()`,
  filled`window(every: ${span}, period: ${span}, createEmpty: ${flag}) |> ${reducer}()`,
  filled`quantile(q: ${one("0.1", "0.5", "0.99")}, method: "${one("estimate_tdigest", "exact_mean", "exact_selector")}")`,
  filled`integral(unit: ${span}, interpolate: "${one("", "linear")}")`,
  filled`${one("distinct", "mode")}()`,
  one('pivot(rowKey: ["_time"], columnKey: ["host"], valueColumn: "_value") |> sort(columns: ["_time"])'),
  one("reduce(identity: {n: 0}, fn: (r, accumulator) => ({n: accumulator.n + 1}))"),
);

const READ = filled`from(bucket: "${one(BUCKET)}") |> range(start: ${one("-10m", "-433s")}) |> filter(fn: (r) => r._field == "${one("load", "jobs")}")`;

export const pipelines = (seed: number, count: number): string[] =>
  fc
    .sample(fc.tuple(READ, fc.array(STEP, { maxLength: 3 }), END), { seed, numRuns: count, unbiased: true })
    .map((parts) => parts.flat().join("\n  |> "));

/** Line protocol for the ten minutes before `NOW`: three hosts at uneven times, each with gaps. */
export function lines(seed: number): string {
  const point = fc.record({
    second: fc.integer({ min: 1, max: 600 }),
    load: fc.integer({ min: -80, max: 400 }),
    jobs: fc.nat(60),
  });
  const series = fc.uniqueArray(point, { minLength: 12, maxLength: 40, selector: ({ second }) => second });
  return fc
    .sample(series, { seed, numRuns: 3, unbiased: true })
    .flatMap((points, host) =>
      points.map(
        ({ second, load, jobs }) =>
          `cpu,host=${"abc"[host]} load=${load / 4},jobs=${jobs}i ${Date.parse(NOW) / 1000 - second}000000000`,
      ),
    )
    .join("\n");
}
