/** Windows that end at a point: those that count points, and those with no `every`. */
import { barrierWindows, deletionIgnored } from "../../diagnostics/kinds/arrival.ts";
import { and, binary, column, int, not, pipe, record, rowFn, call, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { NodeOf } from "../../pipeline/graph.ts";
import { columnsOf } from "../flow/columns.ts";
import { type Flow, through } from "../flow/flow.ts";
import { relisted } from "../flow/grouping.ts";
import { ordered } from "../flow/layout.ts";
import { carried, isCarried, stateNode, withFirstTime } from "../flow/memory.ts";
import { viewOf } from "../flow/view.ts";
import type { Context } from "../node.ts";
import {
  allNames,
  drop,
  filter,
  lib,
  mapWith,
  numbered,
  TIME,
  toTime,
  ungroup,
} from "../../expressions/steps.ts";
import { later, timeAt } from "../time.ts";
import { groupId } from "../../expressions/templates/index.ts";

type Props = NodeOf<"window">["props"];

interface Windows {
  /** In order, with each group's points numbered in `_count`. */
  readonly flow: Flow;
  /** Whether a window ends at the row. */
  readonly ends: Expr;
  /** Whether the row is in the window that ends at the time `_end`, with the point numbered `_batch`. */
  readonly contains: Expr;
}

const [COUNT, BATCH] = [column("_count"), column("_batch")];

function withLastingNames(flow: Flow, context: Context): Flow {
  const { task, node } = context;
  function lasting(names: Expr | undefined, part: string): Expr | undefined {
    if (!names) return undefined;
    const state = stateNode(context, part);
    const all = task.define(`${node.name}_${part}`, lib("lastingNames", { node: state, names }));
    task.save(`${node.name}_${part}State`, lib("rememberNames", { node: state, names: all }));
    return all;
  }
  const needed = context.needs.allTags || flow.grouping.all ? flow.tags.all : undefined;
  const [fields, tags] = [lasting(flow.fields.all, "fields"), lasting(needed, "tags")];
  const groups = flow.grouping.all === flow.tags.all ? tags : lasting(flow.grouping.all, "groups");
  return {
    ...flow,
    fields: { ...flow.fields, all: fields },
    tags: { ...flow.tags, all: tags },
    grouping: relisted(flow.grouping, groups),
  };
}

function byCount(given: Flow, { periodCount, everyCount, fillPeriod }: Props, context: Context): Windows {
  const input = withLastingNames(given, context);
  const columns = allNames(columnsOf(input.fields), columnsOf(input.tags), ["_count", "_name"]);
  const flow = carried(
    through(input, [drop("_count")]),
    { count: periodCount, columns, steps: [lib("withCount")] },
    context,
  );
  const first = int(fillPeriod ? periodCount : everyCount);
  const isDue = binary(binary(binary(COUNT, "-", first), "%", int(everyCount)), "==", int(0));
  return {
    flow,
    ends: and(not(isCarried), binary(COUNT, ">=", first), isDue),
    contains: binary(COUNT, ">", binary(BATCH, "-", int(periodCount))),
  };
}

function byPeriod(input: Flow, { period, fillPeriod }: Props, context: Context): Windows {
  const flow = through(ordered(fillPeriod ? withFirstTime(input, context) : input, context), [
    numbered("_count"),
  ]);
  const isFull = fillPeriod ? binary(TIME, ">=", later(toTime(column("_began")), period)) : TRUE;
  return {
    flow,
    ends: and(binary(TIME, ">=", timeAt(context.range.start)), isFull),
    contains: binary(TIME, ">", later(column("_end"), -period)),
  };
}

export function pointWindows(input: Flow, props: Props, context: Context): Flow {
  if (input.deletions)
    context.report(deletionIgnored(context.node.span, "this window may still hold its earlier points"));
  if (input.pulses && !props.periodCount) context.report(barrierWindows(context.node.span));
  const { flow, ends, contains } = (props.periodCount ? byCount : byPeriod)(
    { ...input, deletions: undefined },
    props,
    context,
  );
  const labelled = pipe(flow.rows, mapWith({ _match: groupId(viewOf(flow)) }), ungroup);
  const points = context.task.define(`${context.node.name}Points`, labelled);
  const last = record({
    _match: column("_match"),
    _batch: COUNT,
    _end: TIME,
    _tick: props.periodCount ? flow.clock : TIME,
  });
  const windows = context.task.define(
    `${context.node.name}Ends`,
    pipe(points, ...filter(ends), call("map", { fn: rowFn(last) })),
  );
  const key = ["_tick", "_end", "_batch"];
  return {
    ...flow,
    rows: pipe(
      points,
      drop("_age", "_at", ...key),
      lib("pairedWith", { other: windows }),
      ...filter(and(binary(COUNT, "<=", BATCH), contains)),
    ),
    grouping: { ...flow.grouping, nullKeys: true },
    batches: { key, order: ["_batch"], time: column("_end") },
    clock: column("_tick"),
    order: ["_batch", "_count"],
    grouped: false,
    sorted: false,
    tagsInKey: false,
    origins: undefined,
    pulses: undefined,
  };
}
