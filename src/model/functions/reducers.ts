/** InfluxQL's aggregates and selectors. Kapacitor's nodes of the same names run InfluxDB's code, so both use these. */
import { wrap } from "../go/numbers.ts";
import { compareText } from "../go/values.ts";
import { byTime, type Row } from "../messages.ts";

export type Scalar = number | bigint | string | boolean;

/** One value of one field. All the samples of one call have the same type. */
export interface Sample {
  readonly time: bigint;
  readonly value: Scalar;
  readonly row?: Row;
}

/** Without a time, it takes that of its window. */
export type Result = Omit<Sample, "time"> & { readonly time?: bigint };
export type Reducer = (samples: readonly Sample[]) => Result[];

export const isNumeric = (value: unknown): value is number | bigint =>
  typeof value === "number" || typeof value === "bigint";

export const add = (a: Scalar, b: Scalar): Scalar =>
  typeof a === "bigint" ? wrap(a + BigInt(b)) : Number(a) + Number(b);

export const subtract = (a: Scalar, b: Scalar): Scalar =>
  typeof a === "bigint" ? wrap(a - BigInt(b)) : Number(a) - Number(b);

function byValue({ value: a }: Sample, { value: b }: Sample): number {
  if (typeof a === "string") return compareText(a, String(b));
  return a < b ? -1 : a > b ? 1 : 0;
}

type Order = (a: Sample, b: Sample) => number;

const lowestFirst: Order = (a, b) => byValue(a, b) || byTime(a, b);
const highestFirst: Order = (a, b) => byValue(b, a) || byTime(a, b);

const best =
  (order: Order): Reducer =>
  (samples) => [samples.reduce((kept, sample) => (order(sample, kept) < 0 ? sample : kept))];

const total = (samples: readonly Sample[]): Scalar =>
  samples.length > 0 ? samples.map(({ value }) => value).reduce(add) : 0;

const median: Reducer = (samples) => {
  const sorted = samples.toSorted(byValue);
  const [low, high] = [sorted[(sorted.length - 1) >> 1], sorted[sorted.length >> 1]];
  if (!low || !high) return [];
  if (samples.length === 1 && typeof low.value === "number") return [low];
  return [{ value: Number(low.value) + Number(subtract(high.value, low.value)) / 2 }];
};

/** Ties are broken as InfluxDB happens to: the lowest value wins unless a later one has at least two points and came no later. */
const mode: Reducer = (samples) => {
  const sorted = samples.toSorted(byValue);
  const [lowest] = sorted;
  if (!lowest || sorted.length === 1) return sorted;
  if (typeof lowest.value === "boolean")
    return [{ value: sorted.filter(({ value }) => value).length * 2 >= sorted.length }];
  let run = { first: lowest, length: 0 };
  let most = { sample: lowest, length: 0 };
  for (const sample of sorted) {
    if (sample.value !== run.first.value) run = { first: sample, length: 1 };
    else if (
      ++run.length > most.length ||
      (run.length === most.length && run.first.time <= most.sample.time)
    ) {
      most = { sample, length: run.length };
    }
  }
  return [{ value: most.sample.value }];
};

const stddev: Reducer = (samples) => {
  if (samples.length < 2) return [{ value: NaN }];
  const values = samples.map(({ value }) => Number(value)).filter((value) => !Number.isNaN(value));
  const mean = values.reduce((soFar, value, at) => soFar + (value - soFar) / (at + 1), 0);
  const squares = values.reduce((sum, value) => sum + (value - mean) * (value - mean), 0);
  return [{ value: Math.sqrt(squares / (values.length - 1)) }];
};

const spread: Reducer = (samples) => {
  const values = samples.toSorted(byValue).map(({ value }) => value);
  return [{ value: subtract(values.at(-1) ?? 0, values[0] ?? 0) }];
};

const distinct: Reducer = (samples) => {
  const firsts = new Map<Scalar, Sample>();
  for (const { time, value } of samples) if (!firsts.has(value)) firsts.set(value, { time, value });
  return [...firsts.values()].sort((a, b) => byTime(a, b) || byValue(a, b));
};

export const REDUCERS = {
  count: (samples) => [{ value: BigInt(samples.length) }],
  sum: (samples) => [{ value: total(samples) }],
  mean: (samples) => [{ value: Number(total(samples)) / samples.length }],
  median,
  mode,
  stddev,
  spread,
  distinct,
  min: best(lowestFirst),
  max: best(highestFirst),
  first: best((a, b) => byTime(a, b) || (typeof a.value === "boolean" ? byValue(a, b) : byValue(b, a))),
  last: best((a, b) => byTime(b, a) || byValue(b, a)),
} satisfies Record<string, Reducer>;

export const percentile =
  (percent: number): Reducer =>
  (samples) => {
    const chosen = samples.toSorted(byValue)[Math.floor((samples.length * percent) / 100 + 0.5) - 1];
    return chosen ? [chosen] : [];
  };

export const extremes =
  (end: "top" | "bottom", count: number) =>
  (samples: readonly Sample[]): Sample[] =>
    samples.toSorted(end === "top" ? highestFirst : lowestFirst).slice(0, count);
