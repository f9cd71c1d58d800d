/** The values of one function call for one series. */
import type { QueryExpression } from "../../parse/influxql/tree.ts";
import { holtWinters } from "../functions/holt-winters.ts";
import { extremes, percentile, type Reducer, REDUCERS, type Sample } from "../functions/reducers.ts";
import {
  cumulativeSum,
  derivative,
  difference,
  elapsed,
  movingAverage,
  type Transform,
} from "../functions/transforms.ts";
import { SECOND } from "../go/time.ts";
import { NotModelled, raise } from "../go/values.ts";
import { groupBy } from "../lists.ts";
import { byTime, type Row } from "../messages.ts";
import { takesType } from "./columns.ts";
import { type FieldType, rowsBetween } from "./database.ts";
import { type Call, evaluate, isField, readName, type Schema } from "./expression.ts";
import { type Entry, fillIntervals, hasValue, intervalStart, type Timing } from "./intervals.ts";

export interface Series {
  /** By time. They reach beyond the query's range, for the transformations. */
  readonly rows: readonly Row[];
  readonly schema: Schema;
}

export const SELECTORS = ["first", "last", "min", "max", "percentile", "top", "bottom"];
const GIVE_FLOATS = /^(mean|median|stddev|integral|moving_average|.*derivative|holt_winters.*)$/;

export function typeOf(expression: QueryExpression | undefined, schema: Schema): FieldType | undefined {
  if (expression?.kind === "name")
    return expression.cast === "float" || expression.cast === "integer"
      ? expression.cast
      : schema.fields.get(expression.name);
  if (expression?.kind !== "call") return undefined;
  if (expression.name === "count" || expression.name === "elapsed") return "integer";
  return GIVE_FLOATS.test(expression.name) ? "float" : typeOf(expression.args[0], schema);
}

const constant = (expression: QueryExpression | undefined): number =>
  Number(expression && evaluate(expression, () => null));

const unitOf = ({ args: [, unit] }: Call): bigint | undefined =>
  unit?.kind === "duration" ? unit.value : undefined;

function transformOf(call: Call, { intervals }: Timing): Transform | undefined {
  const nonNegative = call.name.startsWith("non_negative_");
  if (call.name.endsWith("difference")) return difference(nonNegative);
  if (/^(non_negative_)?derivative$/.test(call.name))
    return derivative(unitOf(call) ?? intervals?.every ?? SECOND, nonNegative);
  if (call.name === "elapsed") return elapsed(unitOf(call) ?? 1n);
  if (call.name === "moving_average") return movingAverage(constant(call.args[1]));
  return call.name === "cumulative_sum" ? cumulativeSum() : undefined;
}

/** The area under the line through the samples. A segment that leaves an interval is cut at its end. */
function integral(samples: readonly Sample[], unit: bigint, timing: Timing): Entry[] {
  const [first, ...rest] = samples;
  if (!first) return [];
  const areas: Entry[] = [];
  let last = { time: first.time, value: Number(first.value) };
  let [start, area] = [intervalStart(first.time, timing), 0];
  const reach = (time: bigint, value: number): void => {
    area += 0.5 * (value + last.value) * (Number(time - last.time) / Number(unit));
    last = { time, value };
  };
  for (const { time, value } of rest) {
    const end = timing.intervals && start + timing.intervals.every;
    if (end !== undefined && time >= end) {
      const before = last.value;
      reach(end, before + ((Number(value) - before) / Number(time - last.time)) * Number(end - last.time));
      areas.push({ time: start, value: area });
      [start, area] = [intervalStart(time, timing), 0];
      // InfluxQL's reducer for integers mixes up the two ends of what is left.
      if (typeof value === "bigint") reach(time, before);
    }
    reach(time, Number(value));
  }
  return timing.intervals && last.time === start ? areas : [...areas, { time: start, value: area }];
}

/** With names after the field, only the best sample for each combination of their values takes part. */
function ranking(end: "top" | "bottom", { args }: Call, { schema }: Series): Reducer {
  const keys = args.slice(1, -1).filter((key) => key.kind === "name");
  const keyOf = ({ row }: Sample): string => keys.map((key) => row && readName(key, row, schema)).join("\n");
  return (samples) => {
    const entrants =
      keys.length > 0 ? [...groupBy(samples, keyOf).values()].flatMap(extremes(end, 1)) : samples;
    return extremes(end, constant(args.at(-1)))(entrants).sort(byTime);
  };
}

function reducerOf(call: Call, series: Series): Reducer {
  if (call.name === "top" || call.name === "bottom") return ranking(call.name, call, series);
  if (call.name === "percentile") return percentile(constant(call.args[1]));
  if (Object.hasOwn(REDUCERS, call.name)) return REDUCERS[call.name as keyof typeof REDUCERS];
  throw new NotModelled(`InfluxQL's ${call.name}()`);
}

function samplesOf(call: Call, series: Series, timing: Timing): Sample[] {
  const [input] = call.args;
  if (input?.kind === "call") return entriesOf(input, series, timing, false).filter(hasValue);
  if (input?.kind !== "name") return raise(`${call.name}() needs a field`);
  if (!isField(input, series.schema)) return [];
  if (!takesType(call.name, typeOf(input, series.schema)))
    raise(`${call.name}() cannot take the type of "${input.name}"`);
  const rows = rowsBetween(series.rows, timing.start, timing.stop);
  return (timing.descending ? rows.reverse() : rows)
    .map((row): Entry => ({ time: row.time, value: readName(input, row, series.schema), row }))
    .filter(hasValue);
}

/** A selector that is the query's only call keeps its point's time, unless the query is grouped by time. */
export function entriesOf(call: Call, series: Series, timing: Timing, isAlone: boolean): readonly Entry[] {
  const { intervals, descending } = timing;
  const transform = transformOf(call, timing);
  if (transform) {
    if ((call.args[0]?.kind === "call") !== (intervals !== undefined))
      raise(`${call.name}() takes an aggregate exactly when it is grouped by time`);
    // All but the running sum read one interval more, to have a value for the first.
    const extra = call.name === "cumulative_sum" ? 0n : (intervals?.every ?? 0n);
    const wider = descending
      ? { ...timing, stop: timing.stop + extra }
      : { ...timing, start: timing.start - extra };
    return samplesOf(call, series, wider)
      .map((sample): Entry => ({ time: sample.time, value: transform(sample) ?? null }))
      .filter(hasValue);
  }
  const samples = samplesOf(call, series, timing);
  if (call.name === "integral") return integral(samples, unitOf(call) ?? SECOND, timing);
  if (call.name.startsWith("holt_winters")) {
    const interval = intervals?.every ?? raise(`${call.name}() needs GROUP BY time()`);
    return holtWinters(samples, {
      ahead: constant(call.args[1]),
      season: constant(call.args[2]),
      interval,
      withFit: call.name.endsWith("fit"),
    });
  }
  const reduce = reducerOf(call, series);
  const isRanking = call.name === "top" || call.name === "bottom";
  const keepsTimes = isRanking || (isAlone && !intervals && SELECTORS.includes(call.name));
  const entries = [...groupBy(samples, ({ time }) => intervalStart(time, timing))].flatMap(
    ([start, inside]) =>
      reduce(inside).map((result) => ({ ...result, time: keepsTimes ? (result.time ?? start) : start })),
  );
  if (isRanking) return descending ? entries.sort((a, b) => byTime(b, a)) : entries;
  if (call.name === "distinct") return entries;
  return fillIntervals(
    entries,
    call.name === "count" && timing.fill === "null" ? { ...timing, fill: 0 } : timing,
    typeOf(call, series.schema),
  );
}
