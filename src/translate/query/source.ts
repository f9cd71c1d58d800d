/** `FROM` and `WHERE`: the values that one run of a query looks at. */
import {
  and,
  binary,
  call,
  column,
  FALSE,
  member,
  not,
  or,
  pipe,
  regex,
  str,
  TRUE,
} from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { Measurement } from "../../parse/influxql/tree.ts";
import type { NodeOf } from "../../pipeline/graph.ts";
import { fromBucket, sourcesOf } from "../buckets.ts";
import type { Context } from "../node.ts";
import type { Range } from "../plan/timing.ts";
import {
  drop,
  FIELD,
  filter,
  group,
  isAmong,
  isOneOf,
  lib,
  namesAnd,
  rename,
  unionOf,
} from "../../expressions/steps.ts";
import { later } from "../time.ts";
import { boundsOf } from "./bounds.ts";
import { type Condition, conditionOf } from "./expressions.ts";
import type { Name, Pattern } from "./shape.ts";

/** Which fields a name or a pattern selects. */
export function selects(subject: Name | Pattern): Expr {
  if (subject.kind === "name") return binary(FIELD, "==", str(subject.name));
  return subject.kind === "regex"
    ? binary(FIELD, "=~", regex(subject.value))
    : subject.cast === "tag"
      ? FALSE
      : TRUE;
}

export class Source {
  /** From the end of the period. */
  readonly range: Range;
  /** Undefined where it varies, and is in `_name`. */
  readonly measurement: Expr | undefined;
  readonly tagKeys: Expr;
  readonly fieldKeys: Expr;
  private readonly condition: Condition;
  private readonly measurements: readonly Measurement[];

  /** `whole` spans all the periods of a run. */
  constructor(
    private readonly node: NodeOf<"query">,
    whole: (range: Range) => Call,
    private readonly context: Context,
  ) {
    const { query, groupBy } = node.props;
    const { range, condition } = boundsOf(node.props);
    this.range = range.start < range.stop ? range : { start: -1n, stop: 0n };
    this.measurements = query.sources.filter((source) => source.kind === "measurement");
    const [first] = this.measurements;
    this.measurement = this.measurements.every(({ name, isRegex }) => !isRegex && name === first!.name)
      ? str(first!.name)
      : undefined;
    const columns = this.read(whole(this.range), TRUE, lib("columnsByField"));
    const keys = context.task.define(`${node.name}Keys`, pipe(columns, lib("keysOf")));
    this.tagKeys = context.task.define(`${node.name}Tags`, member(keys, "tags"));
    this.fieldKeys = context.task.define(`${node.name}Fields`, member(keys, "fields"));
    const isTag = ({ name, cast }: Name): Expr => {
      if (cast === "tag" || (!cast && groupBy.tags !== "*" && groupBy.tags.includes(name))) return TRUE;
      return cast ? FALSE : context.task.define(`${name}IsTag`, not(isAmong(name, this.fieldKeys)));
    };
    const found = conditionOf(condition, { isTag });
    this.condition = range.start < range.stop ? found : { test: FALSE, series: FALSE, fields: [] };
  }

  private read(range: Call, test: Expr, ...steps: Call[]): Expr {
    const places = new Map<string, Measurement[]>();
    for (const each of this.measurements) {
      const place = `${each.database}/${each.retentionPolicy}`;
      places.set(place, [...(places.get(place) ?? []), each]);
    }
    const reads = [...places.values()].map((measurements) => {
      const [first] = measurements as [Measurement];
      const [dbrp] = sourcesOf(first, this.context, first.span);
      const named = or(
        ...measurements.map(({ name, isRegex }) =>
          binary(column("_measurement"), isRegex ? "=~" : "==", isRegex ? regex(name) : str(name)),
        ),
      );
      return pipe(
        fromBucket(dbrp!, this.context, first.span),
        range,
        ...filter(named),
        ...filter(test),
        ...steps,
      );
    });
    return unionOf(reads);
  }

  private naming(): Call[] {
    return this.measurement ? [] : [rename("_measurement", "_name")];
  }

  private rangeAt(end: Expr, earlier = 0n): Call {
    return call("range", {
      start: later(end, this.range.start - earlier),
      stop: later(end, this.range.stop),
    });
  }

  /** A row for each point that passes the condition and has one of the fields, in a table for each series. */
  private points(end: Expr, fields: Expr, earlier = 0n): Expr {
    const { series, test, fields: tested } = this.condition;
    const wanted = or(fields, isOneOf(FIELD, tested.map(str)));
    return pipe(
      this.read(this.rangeAt(end, earlier), and(series, wanted)),
      ...this.naming(),
      lib("asPoints"),
      ...filter(tested.length ? test : TRUE),
    );
  }

  /** A row for each value of the fields, in a table for each field of a series. */
  values(end: Expr, fields: Expr, earlier = 0n): Expr {
    if (this.condition.fields.length)
      return pipe(this.points(end, fields, earlier), lib("asValues"), ...filter(fields));
    return pipe(this.read(this.rangeAt(end, earlier), and(this.condition.series, fields)), ...this.naming());
  }

  /** The columns of a result's key, with more after them. */
  key(...more: string[]): Expr {
    const { tags } = this.node.props.groupBy;
    return namesAnd(tags === "*" ? this.tagKeys : [...new Set(tags)].sort(), [
      ...(this.measurement ? [] : ["_name"]),
      ...more,
    ]);
  }

  /** Whether each series is a group already. */
  get isBySeries(): boolean {
    return this.node.props.groupBy.tags === "*" && this.measurements.length === 1;
  }

  grouping(...more: string[]): Call[] {
    return this.isBySeries ? [] : [drop("_start", "_stop", "_measurement"), group(this.key(...more))];
  }
}
