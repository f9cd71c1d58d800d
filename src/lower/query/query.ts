/** `batch|query('SELECT …').period(5m).every(1m)` sets the task's schedule, and becomes a `range` and what follows it. */
import { extendKey, filter, lib, numbered, opaque, sort, TIME } from "../../expressions/steps.ts";
import { array, call, column, FALSE, imported, int, pipe, record } from "../../flux/build.ts";
import type { Call } from "../../flux/tree.ts";
import type { Query } from "../../plan/operators.ts";
import { boundsOf } from "../../plan/query/bounds.ts";
import { isRanking, TRANSFORMS } from "../../plan/query/shape.ts";
import type { Lowering } from "../context.ts";
import { type Entry, NO_COLUMNS, STRING } from "../flow/flow.ts";
import { requiresTag } from "./conditions.ts";
import { intervalsOf } from "./intervals.ts";
import { selected } from "./select.ts";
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

export const query: Lowering<"query"> = (props, _inputs, context) => {
  const { shape, select } = props;
  const { needs, code, node } = context;
  const source = new Source(props, context);
  const [intervals, typing] = [intervalsOf(props, context), new Typing(props, context.plan)];
  const result = selected(props, { source, intervals, typing, fill: shape.fill, context });
  const { named, all } = result.fields;
  const ticked = atEachTick(
    pipe(result.rows, ...limitingSeries(props, source, context), ...paging(select)),
    context,
  );
  const clock = column("_tick");

  const endsEarly = Boolean(props.groupBy.time) && needs.batchTime;
  const rows = endsEarly
    ? pipe(code.define(`${node.name}Lines`, ticked), lib("withEnd"), extendKey("_end"))
    : ticked;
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
