/** One function of a `SELECT`, from the values of its field to its own. Each table is one field of one group. */
import { forecastDiffers } from "../../diagnostics/kinds/nodes.ts";
import {
  drop,
  duplicate,
  filter,
  isNumber,
  keep,
  lib,
  mapWith,
  opaque,
  sort,
  TICKSCRIPT,
  TIME,
  toFloat,
  VALUE,
} from "../../expressions/steps.ts";
import {
  binary,
  bool,
  call,
  duration,
  float,
  id,
  ifElse,
  imported,
  int,
  not,
  pipe,
  str,
  TRUE,
} from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import { SECOND } from "../../parse/duration.ts";
import type { Fill, QueryExpression } from "../../parse/influxql/tree.ts";
import { type Name, type Pattern, type QueryCall, SELECTORS, TRANSFORMS } from "../../plan/query/shape.ts";
import type { Context } from "../context.ts";
import { inIntervals, type Intervals } from "./intervals.ts";
import { selects, Source } from "./source.ts";
import { casting, type Typing } from "./types.ts";

/** One run of a query. */
export interface Run {
  readonly source: Source;
  readonly intervals?: Intervals;
  readonly fill: Fill;
  readonly typing: Typing;
  readonly context: Context;
}

const TAKE_ANY_TYPE = ["count", "first", "last", "distinct", "elapsed", "mode"];

export const constantOf = (expression: QueryExpression | undefined): number =>
  expression && "value" in expression ? Number(expression.value) : 0;

const areaUnit = (given: QueryExpression | undefined): Expr =>
  duration(given?.kind === "duration" ? given.value : SECOND);

export const atPercentile = ({ args }: QueryCall, on: string): Call =>
  lib("atPercentile", { column: str(on), percent: float(constantOf(args[1])) });

/** `ordered` says whether each table is in the order of time, with no time twice. */
function reducing(given: QueryCall, ordered: boolean): Call[] {
  const { name, args } = given;
  if (name === "median") return [call("toFloat"), call("median", { method: str("exact_mean") })];
  if (name === "mode") return [lib("mostFrequent")];
  if (name === "percentile") return [atPercentile(given, "_value")];
  if (name === "distinct") return [sort(["_time", "_value"]), call("unique")];
  if (name === "integral") return [sort(["_time"]), lib("areaUnder", { unit: areaUnit(args[1]) })];
  if (ordered || !SELECTORS.includes(name)) return [call(name)];
  if (name === "min" || name === "max") return [sort(["_time"]), call(name)];
  return [sort(["_time", "_value"], true), call(name === "first" ? "min" : "max", { column: str("_time") })];
}

function transforming({ name, args: [, second] }: QueryCall, { intervals }: Run): Call[] {
  const unit = (otherwise: bigint): Expr => duration(second?.kind === "duration" ? second.value : otherwise);
  const rising = filter(name.startsWith("non_negative") ? binary(VALUE, ">=", float(0)) : TRUE);
  if (name === "elapsed") return [lib("elapsedValues", { unit: unit(1n) })];
  if (name === "cumulative_sum") return [call("cumulativeSum")];
  const n = int(constantOf(second));
  if (name === "moving_average")
    return [
      mapWith({ _tracked: toFloat(VALUE) }),
      drop("_sum"),
      lib("movingSum", { n }),
      lib("movingMean", { n }),
      duplicate("_tracked", "_value"),
    ];
  const change = name.endsWith("difference")
    ? call("difference")
    : call("derivative", { unit: unit(intervals?.every ?? SECOND) });
  return [call("unique", { column: str("_time") }), change, ...rising];
}

/** Whether a call ends in Flux's own function of its name, and so can give its result a name as it goes. */
export function endsNatively(given: QueryCall, { source, intervals, typing }: Run): boolean {
  if (
    intervals ||
    typing.picksBooleans(given) ||
    given.args[0]?.kind !== "name" ||
    !["mean", "sum", "spread", ...SELECTORS].includes(given.name)
  )
    return false;
  const last = reducing(given, source.isBySeries).at(-1)!;
  return last.callee.type === "identifier" && last.callee.name === given.name && !last.args.length;
}

interface Placing {
  /** Whether it is the query's only call. */
  readonly isAlone?: boolean;
  /** For the argument of another call: how far before the range it must begin. */
  readonly earlier?: bigint;
  /** Names the result of one that `endsNatively`. */
  readonly as?: string;
}

/** A pattern stands only for the fields whose type the function takes. */
function fitting(given: QueryCall, typing: Typing): Call[] {
  if (TAKE_ANY_TYPE.includes(given.name) || given.args[0]?.kind === "name") return [];
  return filter(
    typing.picksBooleans(given) ? not(lib("holdsType", { v: VALUE, type: str("string") })) : isNumber(VALUE),
  );
}

/** A selector that stands alone keeps its point's time. One on a pattern does if that matches one field. */
function stamping(given: QueryCall, { source, typing, context }: Run, isAlone: boolean): Call[] {
  const start = source.start();
  if (!isAlone || !SELECTORS.includes(given.name)) return [mapWith({ _time: start })];
  if (given.args[0]?.kind === "name") return [];
  const matched = call("length", {
    arr: pipe(source.samples, ...fitting(given, typing), lib("fieldKeysOf")),
  });
  const isOne = context.code.define(`${context.node.name}HasOneField`, binary(matched, "==", int(1)));
  return [mapWith({ _time: ifElse(isOne, TIME, start) })];
}

function fieldValues(given: QueryCall, { source, typing }: Run, earlier: bigint): Expr {
  const { name } = given;
  const [subject] = given.args as [Name | Pattern];
  // A selector would give "" for another tag that its series lacks, and the server mislays empty texts.
  const narrowed =
    SELECTORS.includes(name) && !source.isBySeries ? [keep(source.key("_field", "_time", "_value"))] : [];
  return pipe(
    source.values(selects(subject), earlier),
    ...casting(subject),
    ...fitting(given, typing),
    ...(typing.picksBooleans(given) ? [lib("booleansAsNumbers", { booleans: source.booleans })] : []),
    ...source.grouping("_field"),
    ...narrowed,
  );
}

export function callValues(given: QueryCall, run: Run, placing: Placing): Expr {
  const { source, intervals, context } = run;
  const { isAlone = false, earlier = 0n, as } = placing;
  const isInner = placing.earlier !== undefined;
  const { name, args } = given;
  const isTransform = TRANSFORMS.includes(name);
  const [subject] = args as [Name | Pattern | QueryCall];
  const reach = isTransform && name !== "cumulative_sum" ? earlier + (intervals?.every ?? 0n) : earlier;
  const ordered = source.isBySeries && subject.kind !== "call";
  const values =
    subject.kind === "call" ? callValues(subject, run, { earlier: reach }) : fieldValues(given, run, reach);

  if (isTransform) return pipe(values, sort(["_time"]), ...transforming(given, run));
  if (name.startsWith("holt_winters")) {
    context.report(forecastDiffers(given.span));
    const options = {
      n: int(constantOf(args[1])),
      seasonality: int(constantOf(args[2])),
      interval: duration(intervals?.every ?? SECOND),
      withFit: bool(name.endsWith("fit")),
    };
    return pipe(values, call("toFloat"), lib("forecast", options));
  }
  const steps = reducing(given, ordered);
  if (intervals && name === "integral") {
    const window = { every: duration(intervals.every), offset: intervals.offset };
    return pipe(
      values,
      sort(["_time"]),
      opaque,
      lib("areasByInterval", { unit: areaUnit(args[1]), ...window }),
    );
  }
  if (intervals && subject.kind === "call")
    return pipe(
      values,
      ...(source.isBySeries ? [drop("_start", "_stop")] : []),
      opaque,
      ...inIntervals(given, steps, run, isInner),
    );
  if (intervals) return pipe(values, ...inIntervals(given, steps, run, isInner));
  const helper = imported(TICKSCRIPT, SELECTORS.includes(name) ? "select" : "compute");
  const reduced =
    as === undefined ? steps : [...steps.slice(0, -1), call(helper, { fn: id(name), as: str(as) })];
  return pipe(values, ...reduced, ...stamping(given, run, isAlone));
}
