/** `batch|query('SELECT …').period(5m).every(1m)` sets the task's schedule, and becomes a `range` and what follows it. */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { notConverted } from "../../diagnostics/kinds/nodes.ts";
import {
  array,
  binary,
  call,
  column,
  duration,
  FALSE,
  imported,
  int,
  pipe,
  record,
} from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { NodeOf } from "../../pipeline/graph.ts";
import { isTagAmong } from "../flow/columns.ts";
import { type Entry, type Flow, NO_COLUMNS, STRING } from "../flow/flow.ts";
import type { NodeTranslator } from "../node.ts";
import { modulo, POLLED, type Range, spreadBack, ticksIn } from "../plan/timing.ts";
import type { Intervals } from "../query/calls.ts";
import { atEachTick, scheduleOf } from "../query/schedule.ts";
import { selected } from "../query/select.ts";
import { isRanking, shapeOf, TRANSFORMS } from "../query/shape.ts";
import { Source } from "../query/source.ts";
import { extendKey, filter, lib, numbered, opaque, sort, TIME, toInt } from "../../expressions/steps.ts";
import { later, timeAt } from "../time.ts";

type Query = NodeOf<"query">;

function intervalsOf(
  { groupBy: { time }, alignGroup, period }: Query["props"],
  end: Expr,
): Intervals | undefined {
  if (!time) return undefined;
  const { every } = time;
  if (alignGroup)
    return {
      every,
      offset: call("duration", { v: binary(toInt(later(end, -period)), "%", toInt(duration(every))) }),
    };
  return { every, offset: modulo(time.offset, every) ? duration(modulo(time.offset, every)) : undefined };
}

function paging({ descending, limit, offset }: Query["props"]["query"]): Call[] {
  if (!descending && !limit && !offset) return [];
  const page =
    limit || offset
      ? [call("limit", { n: int(limit || 2 ** 31), offset: offset ? int(offset) : undefined })]
      : [];
  return [sort(["_time"], descending), ...page, ...(descending ? [numbered("_place")] : [])];
}

export const query: NodeTranslator<"query"> = {
  coverage: { verdict: "exact", remark: "For InfluxQL, see below." },
  consumes: [
    "query",
    "period",
    "every",
    "align",
    "cron",
    "offset",
    "cluster",
    "alignGroup",
    "groupBy",
    "groupByMeasurement",
    "fill",
  ],
  timing(node, _inputs, surroundings) {
    const timing = scheduleOf(node, surroundings);
    const every = node.props.groupBy.time?.every;
    return every ? { ...spreadBack(timing, every), batchBefore: timing.before + every } : timing;
  },
  translate(node, _inputs, context) {
    const { props } = node;
    const { needs, task } = context;
    const shape = shapeOf(props);
    if (props.query.descending && shape.calls.some(({ name }) => TRANSFORMS.includes(name)))
      throw new Refusal(notConverted(props.query.span, "A transformation with `ORDER BY time DESC`"));
    const { first, last } = ticksIn(context.range, context.timing.ticks!);
    const whole = ({ start, stop }: Range): Call =>
      call("range", { start: timeAt(first + start), stop: timeAt(last + stop) });
    const source = new Source(node, whole, context);
    const resultAt = (end: Expr) =>
      selected(node, shape, { source, end, intervals: intervalsOf(props, end), fill: shape.fill, context });
    const ticked = atEachTick((end) => pipe(resultAt(end).rows, ...paging(props.query)), context);
    const { named, all } = resultAt(timeAt(last)).fields;

    const endsEarly = Boolean(props.groupBy.time) && needs.batchTime;
    const rows = endsEarly
      ? pipe(task.define(`${node.name}Lines`, ticked.rows), lib("withEnd"), extendKey("_end"))
      : ticked.rows;
    const order = [...ticked.key, ...(source.measurement ? [] : ["_name"])];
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
        ...(isStar ? { blankIf: isTagAmong(name, source.tagKeys, context) } : { blank: true }),
      },
    ];
    const isAggregate =
      shape.calls.length > 0 &&
      !shape.calls.some((each) => isRanking(each) || [...TRANSFORMS, "distinct"].includes(each.name));
    const onePoint = (isAggregate && !props.groupBy.time) || props.query.limit === 1;
    return {
      rows,
      fields: { named, all: all && task.define(`${node.name}Columns`, all) },
      tags: { named: new Map(asked.map(tag)), all: isStar ? source.tagKeys : undefined },
      grouping: { names, all: isStar ? source.tagKeys : undefined, byMeasurement: props.groupByMeasurement },
      measurement: source.measurement,
      batches: {
        key: [...order, ...(endsEarly ? ["_end"] : [])],
        order,
        time: endsEarly ? column("_end") : ticked.clock,
        onePoint,
      },
      grouped: true,
      order: [...order, props.query.descending ? "_place" : "_time"],
      sorted: onePoint || (endsEarly && !props.query.descending),
      clock: ticked.clock,
      tagsInKey: true,
      distinctTimes: source.isBySeries || isAggregate,
    };
  },
};

/** Only `stats` and `deadman` look at `batch` itself, and it counts no points. */
export const batch: NodeTranslator<"batch"> = {
  consumes: [],
  timing: () => POLLED,
  translate: (): Flow => ({
    rows: pipe(
      call(imported("array", "from"), { rows: array([record({ _time: timeAt(0n) })]) }),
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
  }),
};
