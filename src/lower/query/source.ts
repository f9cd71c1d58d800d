/** `FROM` and `WHERE`: the values that one run of a query looks at. */
import {
  drop,
  FIELD,
  filter,
  isAmong,
  isOneOf,
  lib,
  namesAnd,
  rename,
  TICKSCRIPT,
} from "../../expressions/steps.ts";
import {
  and,
  binary,
  call,
  column,
  FALSE,
  imported,
  member,
  not,
  or,
  pipe,
  regex,
  str,
  TRUE,
} from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { Measurement, QueryExpression } from "../../parse/influxql/tree.ts";
import type { Query } from "../../plan/operators.ts";
import { boundsOf } from "../../plan/query/bounds.ts";
import type { Name, Pattern } from "../../plan/query/shape.ts";
import { type Range, ticksIn } from "../../plan/timing.ts";
import type { Context } from "../context.ts";
import { isTagAmong } from "../flow/columns.ts";
import { type Bounds, isWatched, type Series, seriesIn } from "../storage/series.ts";
import { later, periodBefore, spanOf } from "../time.ts";
import { type Condition, conditionOf } from "./expressions.ts";
import { TICK } from "./ticks.ts";

/** Which fields a name or a pattern selects. */
export function selects(subject: Name | Pattern): Expr {
  if (subject.kind === "name") return binary(FIELD, "==", str(subject.name));
  return subject.kind === "regex"
    ? binary(FIELD, "=~", regex(subject.value))
    : subject.cast === "tag"
      ? FALSE
      : TRUE;
}

const isNamed = ({ name, isRegex }: Measurement): Expr =>
  binary(column("_measurement"), isRegex ? "=~" : "==", isRegex ? regex(name) : str(name));

export class Source {
  /** From the end of the period. */
  readonly range: Range;
  /** Undefined where it varies, and is in `_name`. */
  readonly measurement: Expr | undefined;
  /** Whether each series is a group already. */
  readonly isBySeries: boolean;
  readonly tagKeys: Expr;
  readonly fieldKeys: Expr;
  private readonly condition: Condition;
  private readonly series: (bounds: Bounds) => Series;
  private readonly watched: Expr;

  constructor(
    private readonly query: Query,
    private readonly context: Context,
  ) {
    const { code, node } = context;
    const { groupBy, places, survey, watch } = query;
    const { range, condition } = boundsOf(query);
    this.range = range.start < range.stop ? range : { start: -1n, stop: 0n };
    const measurements = places.flatMap((place) => place.measurements);
    const [first] = measurements;
    this.measurement = measurements.every(({ name, isRegex }) => !isRegex && name === first!.name)
      ? str(first!.name)
      : undefined;
    this.isBySeries = groupBy.tags === "*" && measurements.length === 1;
    this.series = seriesIn(
      places.map(({ bucket, measurements }) => ({ bucket, condition: or(...measurements.map(isNamed)) })),
      context,
    );

    const ticks = ticksIn(context.range, context.timing.ticks!);
    const whole = {
      ...this.range,
      start: ticks.first + this.range.start,
      stop: ticks.last + this.range.stop,
    };
    const inRun = this.series(spanOf(whole, context));
    const keys = code.define(`${node.name}Keys`, pipe(inRun(TRUE, lib("columnsByField")), lib("keysOf")));
    this.tagKeys = code.define(`${node.name}Tags`, pipe(inRun(TRUE), lib("tagsRead")));
    this.fieldKeys = code.define(`${node.name}Fields`, member(keys, "fields"));
    const isTag = ({ name, cast }: Name): Expr => {
      if (cast === "tag" || (!cast && groupBy.tags !== "*" && groupBy.tags.includes(name))) return TRUE;
      if (cast || survey?.fields.has(name)) return FALSE;
      return survey?.tags.has(name) ? TRUE : code.define(`${name}IsTag`, not(isAmong(name, this.fieldKeys)));
    };
    const found = conditionOf(condition, { isTag });
    this.condition = range.start < range.stop ? found : { test: FALSE, series: FALSE, fields: [] };
    this.watched = watch ? isWatched(watch, inRun, context) : TRUE;
  }

  /** Whether the data has a tag of this name. */
  isTag(name: string): Expr {
    return this.query.survey?.tags.has(name) ? TRUE : isTagAmong(name, this.tagKeys, this.context);
  }

  private typeOf(subject: QueryExpression | undefined): string | undefined {
    return subject?.kind === "name" && subject.cast !== "tag"
      ? this.query.survey?.fields.get(subject.name)
      : undefined;
  }

  /** These two say what the survey does. */
  isFloat(subject: QueryExpression | undefined): boolean {
    return this.typeOf(subject) === "float";
  }

  isNumeric(subject: QueryExpression | undefined): boolean {
    return ["float", "int", "uint"].includes(this.typeOf(subject) ?? "");
  }

  /** Of the query at `TICK`. */
  start(earlier = 0n): Expr {
    const { start, period } = this.range;
    return period ? later(periodBefore(TICK, period, this.context), -earlier) : later(TICK, start - earlier);
  }

  private read(fields: Expr, earlier: bigint): Expr {
    const bounds = { start: this.start(earlier), stop: later(TICK, this.range.stop) };
    return pipe(this.series(bounds)(and(this.watched, this.condition.series, fields)), ...this.naming());
  }

  private naming(): Call[] {
    return this.measurement ? [] : [rename("_measurement", "_name")];
  }

  /** A row for each value of the fields, in a table for each field of a series. */
  values(fields: Expr, earlier = 0n): Expr {
    const { test, fields: tested } = this.condition;
    if (!tested.length) return this.read(fields, earlier);
    const points = pipe(this.read(or(fields, isOneOf(FIELD, tested.map(str))), earlier), lib("asPoints"));
    return pipe(points, ...filter(test), lib("asValues"), ...filter(fields));
  }

  /** The columns of a result's key, with more after them. */
  key(...more: string[]): Expr {
    const { tags } = this.query.groupBy;
    return namesAnd(tags === "*" ? this.tagKeys : [...new Set(tags)].sort(), [
      ...(this.measurement ? [] : ["_name"]),
      ...more,
    ]);
  }

  grouping(...more: string[]): Call[] {
    if (this.isBySeries) return [];
    const columns = this.key(...more);
    // Straight after the read, storage would do the grouping, and give a null to a tag that a group lacks.
    const hasMeasurement = this.measurement && !this.condition.fields.length;
    return [
      drop("_start", "_stop"),
      call(hasMeasurement ? imported(TICKSCRIPT, "groupBy") : "group", { columns }),
    ];
  }
}
