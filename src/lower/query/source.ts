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
  TIME,
  toTime,
} from "../../expressions/steps.ts";
import {
  and,
  binary,
  call,
  column,
  FALSE,
  imported,
  int,
  member,
  not,
  or,
  pipe,
  regex,
  str,
  TRUE,
} from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import { SECOND } from "../../parse/duration.ts";
import type { Measurement } from "../../parse/influxql/tree.ts";
import type { Query } from "../../plan/operators.ts";
import { boundsOf, type FixedBounds } from "../../plan/query/bounds.ts";
import { innermost, isPattern, type Name, type Pattern } from "../../plan/query/shape.ts";
import { type Range, ticksIn } from "../../plan/timing.ts";
import type { Context } from "../context.ts";
import { isTagAmong } from "../flow/columns.ts";
import { isReserved } from "../flow/scratch.ts";
import { type Bounds, type Series, seriesIn } from "../storage/series.ts";
import { watchedGroups } from "../storage/watch.ts";
import { later, periodBefore, spanOf } from "../time.ts";
import { type Condition, conditionOf } from "./conditions.ts";
import { TICK } from "./ticks.ts";
import { kindOf } from "./types.ts";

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

/** InfluxDB knows a field's type and a measurement's series by the shard, and a shard holds up to a week. */
const SHARD = 7n * 86_400n * SECOND;

export class Source {
  /** From the end of the period. */
  readonly range: Range;
  /** Undefined where it varies, and is in `_name`. */
  readonly measurement: Expr | undefined;
  /** Whether each series is a group already. */
  readonly isBySeries: boolean;
  readonly tagKeys: Expr;
  readonly fieldKeys: Expr;
  /** The names of the fields that are booleans. */
  readonly booleans: Expr;
  /** One value of each field that the query uses. */
  readonly samples: Expr;
  /** Of each field, the types that it has. */
  private readonly types: Expr;
  private readonly fixed: FixedBounds;
  private readonly inShard: Series;
  private readonly condition: Condition;
  private readonly series: (bounds: Bounds) => Series;
  private readonly watched: Expr;

  constructor(
    private readonly query: Query,
    private readonly context: Context,
  ) {
    const { code, node } = context;
    const { groupBy, places, survey, watch } = query;
    const { range, fixed, condition } = boundsOf(query);
    this.fixed = fixed;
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
    const found = conditionOf(condition, { isTag, kindOf: (leaf) => kindOf(leaf, survey) });
    this.condition = range.start < range.stop ? found : { test: FALSE, series: FALSE, fields: [] };
    this.watched = watch ? watchedGroups(watch, inRun, context).isWatched : TRUE;

    this.inShard = this.series(spanOf({ start: whole.start - SHARD, stop: whole.stop }, context));
    const { calls, names, patterns } = query.shape;
    const subjects = [
      ...calls.map((each) => innermost(each).args[0]),
      ...names,
      ...patterns.map((each) => each.expression),
    ];
    const used = or(
      ...subjects.flatMap((each) => (each?.kind === "name" || isPattern(each) ? selects(each) : [])),
      isOneOf(FIELD, found.fields.map(str)),
    );
    const samples = (this.measurement ? inRun : this.inShard)(used, lib("lastByField"));
    this.types = code.define(`${node.name}Types`, pipe(samples, lib("fieldTypes")));
    this.samples = pipe(samples, ...this.inOneType());
    this.booleans = code.define(`${node.name}Booleans`, pipe(this.samples, lib("booleanFields")));
  }

  /** Whether the data has a tag of this name. */
  isTag(name: string): Expr {
    return this.query.survey?.tags.has(name) ? TRUE : isTagAmong(name, this.tagKeys, this.context);
  }

  get mayHaveReservedFields(): boolean {
    const { survey } = this.query;
    return !survey || [...survey.fields.keys()].some(isReserved);
  }

  /** The name of a field's type, which only the data can tell. */
  typeOf(field: string): Expr {
    return this.context.code.define(
      `${field}Type`,
      lib("queriedType", { found: this.types, field: str(field) }),
    );
  }

  /** The series that pass the conditions on tags, whether or not they have a point in the period. */
  knownSeries(...steps: Call[]): Expr {
    return this.inShard(this.condition.series, ...steps);
  }

  /** Of the query at `TICK`. */
  start(earlier = 0n): Expr {
    const { start, period } = this.range;
    const own = period ? periodBefore(TICK, period, this.context) : later(TICK, start);
    const { start: fixed } = this.fixed;
    return later(fixed === undefined ? own : lib("laterOf", { a: own, b: toTime(int(fixed)) }), -earlier);
  }

  private read(fields: Expr, earlier: bigint): Expr {
    const { start: from, stop: until } = this.fixed;
    const own = later(TICK, this.range.stop);
    const start = this.start(earlier);
    const stop = until === undefined ? own : lib("earlierOf", { a: own, b: toTime(int(until)) });
    // Flux refuses a range that is empty.
    const mayBeEmpty = from !== undefined || until !== undefined;
    const bounds = { start, stop: mayBeEmpty ? lib("laterOf", { a: stop, b: later(start, 1n) }) : stop };
    return pipe(
      this.series(bounds)(and(this.watched, this.condition.series, fields)),
      ...filter(mayBeEmpty ? binary(TIME, "<", stop) : TRUE),
      ...this.inOneType(),
      ...this.naming(),
    );
  }

  private inOneType(): Call[] {
    return this.measurement ? [] : [lib("ofQueriedTypes", { found: this.types })];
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
