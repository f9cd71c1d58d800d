/** Windows that end at a point: those that count points, and those with no `every`. */
import { barrierWindows, deletionIgnored } from "../../diagnostics/kinds/arrival.ts";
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
import { groupId } from "../../expressions/templates/index.ts";
import { and, binary, call, column, int, not, pipe, record, rowFn, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { OperatorOf } from "../../plan/operators.ts";
import type { Context, Lowering } from "../context.ts";
import { columnsOf } from "../flow/columns.ts";
import { type Flow, through } from "../flow/flow.ts";
import { relisted } from "../flow/grouping.ts";
import { ordered, withOneName } from "../flow/layout.ts";
import { isCarried, stateNode, withFirstTime, withLastRows } from "../flow/memory.ts";
import { viewOf } from "../flow/view.ts";
import { later, startAt } from "../time.ts";

type Props = OperatorOf<"pointWindow">;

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
  const { code, node } = context;
  function lasting(names: Expr | undefined, part: string): Expr | undefined {
    if (!names) return undefined;
    const state = stateNode(context, part);
    const all = code.define(`${node.name}_${part}`, lib("lastingNames", { node: state, names }));
    code.save(`${node.name}_${part}State`, lib("rememberNames", { node: state, names: all }));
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
  const packed = [...input.fields.named.values()].flatMap((entry) =>
    entry.packed && !entry.only ? entry.column : [],
  );
  const flow = withLastRows(
    through(input, [drop("_count")]),
    { count: periodCount, columns, steps: [lib("withCount")], packed },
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
    ends: and(binary(TIME, ">=", startAt(context.range.start)), isFull),
    contains: binary(TIME, ">", later(column("_end"), -period)),
  };
}

function pointWindows(input: Flow, props: Props, context: Context): Flow {
  if (input.deletions)
    context.report(deletionIgnored(context.node.span, "this window may still hold its earlier points"));
  if (input.pulses && !props.periodCount) context.report(barrierWindows(context.node.span));
  const { flow, ends, contains } = (props.periodCount ? byCount : byPeriod)(
    { ...input, deletions: undefined },
    props,
    context,
  );
  const labelled = pipe(flow.rows, mapWith({ _match: groupId(viewOf(flow)) }), ungroup);
  const points = context.code.define(`${context.node.name}Points`, labelled);
  const last = record({
    _match: column("_match"),
    _batch: COUNT,
    _end: TIME,
    _tick: props.periodCount ? flow.clock : TIME,
  });
  const windows = context.code.define(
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
    pulses: undefined,
  };
}

export const pointWindow: Lowering<"pointWindow"> = (props, [flow], context) =>
  withOneName(pointWindows(flow, props, context), context);
