/** `batch|query('SELECT …').period(5m).every(1m)` sets the task's schedule, and becomes a `range` and what follows it. */
import {
  duplicate,
  extendKey,
  filter,
  lib,
  mapWith,
  merged,
  numbered,
  opaque,
  sort,
  TIME,
} from "../../expressions/steps.ts";
import {
  array,
  binary,
  call,
  column,
  FALSE,
  ifElse,
  imported,
  int,
  isTrue,
  pipe,
  record,
  str,
} from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { Query } from "../../plan/operators.ts";
import { boundsOf } from "../../plan/query/bounds.ts";
import { isRanking, TRANSFORMS } from "../../plan/query/shape.ts";
import type { Context, Lowering } from "../context.ts";
import { type Entry, NO_COLUMNS, STRING } from "../flow/flow.ts";
import { requiresTag } from "./conditions.ts";
import { intervalsOf } from "./intervals.ts";
import { type Result, selected } from "./select.ts";
import { limitingSeries } from "./series-limit.ts";
import { Source } from "./source.ts";
import { atEachTick } from "./ticks.ts";
import { Typing } from "./types.ts";

function paging({ descending, limit, offset }: Query["select"]): Call[] {
  if (!descending && !limit && !offset) return [];
  const page =
    limit || offset
      ? [call("limit", { n: int(limit || 2 ** 31), offset: offset ? int(offset) : undefined })]
      : [];
  return [sort(["_time"], descending), ...page, ...(descending ? [numbered("_place")] : [])];
}

interface Batching {
  readonly select: Query["select"];
  /** Whether a batch has the time of its last point. */
  readonly endsEarly: boolean;
}

/** The results of all the run's queries. A series whose lines hold only nulls is an empty batch, which `count` tells of. */
function batchesOf(
  { rows: lines, hasField }: Result,
  limiting: readonly Call[],
  { select, endsEarly }: Batching,
  context: Context,
): { rows: Expr; heads?: Expr } {
  const { code, node, needs } = context;
  const ending = (rows: Expr): Expr =>
    endsEarly ? pipe(code.define(`${node.name}Lines`, rows), lib("withEnd"), extendKey("_end")) : rows;
  if (!needs.emptyBatches || isTrue(hasField))
    return {
      rows: ending(atEachTick(pipe(lines, ...filter(hasField), ...limiting, ...paging(select)), context)),
    };

  const all = code.define(`${node.name}Results`, atEachTick(pipe(lines, ...limiting), context));
  const rows = code.define(`${node.name}Points`, ending(pipe(all, ...filter(hasField), ...paging(select))));
  const empty = pipe(
    all,
    mapWith({ _count: ifElse(hasField, int(1), int(0)) }),
    call("sum", { column: str("_count") }),
    ...filter(binary(column("_count"), "==", int(0))),
    lib("headsOf"),
    ...(endsEarly ? [duplicate("_tick", "_end"), extendKey("_end")] : []),
  );
  return { rows, heads: code.define(`${node.name}Batches`, pipe(rows, lib("headsOf"), merged(empty))) };
}

export const query: Lowering<"query"> = (props, _inputs, context) => {
  const { shape, select } = props;
  const { needs, code, node } = context;
  const source = new Source(props, context);
  const [intervals, typing] = [intervalsOf(props, context), new Typing(props, context.plan)];
  const result = selected(props, { source, intervals, typing, fill: shape.fill, context });
  const { named, all } = result.fields;
  const endsEarly = Boolean(props.groupBy.time) && needs.batchTime;
  const { rows, heads } = batchesOf(
    result,
    limitingSeries(props, source, context),
    { select, endsEarly },
    context,
  );
  const clock = column("_tick");
  const order = ["_tick", ...(source.measurement ? [] : ["_name"])];
  const isStar = props.groupBy.tags === "*";
  const names = isStar ? [] : [...new Set(props.groupBy.tags)].sort();
  const asked = isStar
    ? [...new Set([...needs.tags, ...needs.sureTags, ...needs.references])].filter(
        (name) => named.get(name)?.column !== name,
      )
    : names;
  // InfluxQL gives each series every tag of the grouping, if only as "".
  const tag = (name: string): [string, Entry] => [
    name,
    {
      column: name,
      types: STRING,
      optional: isStar,
      ...(isStar
        ? { blankIf: source.isTag(name) }
        : { blank: !requiresTag(boundsOf(props).condition, name) }),
    },
  ];
  const isAggregate =
    shape.calls.length > 0 &&
    !shape.calls.some((each) => isRanking(each) || [...TRANSFORMS, "distinct"].includes(each.name));
  const onePoint = (isAggregate && !props.groupBy.time) || select.limit === 1;
  return {
    rows,
    fields: { named, all: all && code.define(`${node.name}Columns`, all) },
    tags: { named: new Map(asked.map(tag)), all: isStar ? source.tagKeys : undefined },
    grouping: { names, all: isStar ? source.tagKeys : undefined, byMeasurement: props.byMeasurement },
    measurement: source.measurement,
    batches: {
      key: [...order, ...(endsEarly ? ["_end"] : [])],
      order,
      time: endsEarly ? column("_end") : clock,
      onePoint,
      heads,
    },
    grouped: true,
    order: [...order, select.descending ? "_place" : "_time"],
    sorted: onePoint || (endsEarly && !select.descending),
    clock,
    tagsInKey: true,
    namesApart: result.namesApart,
    distinctTimes: source.isBySeries || isAggregate,
  };
};

export const nothing: Lowering<"nothing"> = () => ({
  rows: pipe(
    call(imported("array", "from"), { rows: array([record({ _time: call("now") })]) }),
    ...filter(FALSE),
    opaque,
  ),
  fields: NO_COLUMNS,
  tags: NO_COLUMNS,
  grouping: { names: [], byMeasurement: false },
  measurement: undefined,
  grouped: true,
  order: ["_time"],
  sorted: true,
  clock: TIME,
});
