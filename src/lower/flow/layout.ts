/** Puts a flow's rows in the tables and the order that a node needs, if they are not there already. */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { firstName, regroupedWindows } from "../../diagnostics/kinds/arrival.ts";
import { unevenTags } from "../../diagnostics/kinds/columns.ts";
import { mixedGroups } from "../../diagnostics/kinds/nodes.ts";
import { group, lib, mapWith, namesAnd, sort } from "../../expressions/steps.ts";
import { column, pipe, str, strings } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { Context } from "../context.ts";
import { type Entry, type Flow, isColumn, through } from "./flow.ts";

/** The columns of the key that stands for a group, with more after them. */
export function groupKey(flow: Flow, ...more: string[]): Expr {
  const { all, names, byMeasurement, mixed } = flow.grouping;
  if (mixed) throw new Refusal(mixedGroups(mixed));
  return namesAnd(all ?? names.filter((name) => flow.tags.named.has(name)), [
    ...(byMeasurement && !flow.measurement ? ["_name"] : []),
    ...more,
  ]);
}

/** For tables that are groups already: a tag that a group lacks gets no column, as in storage. */
export function withoutNullTags({ grouping, tags }: Flow, context: Context): Call[] {
  if (!grouping.nullKeys) return [];
  if (grouping.all) context.report(unevenTags(context.node.span));
  const mayLack = (tag: Entry | undefined): boolean => Boolean(tag?.optional || tag?.blank);
  return (grouping.all ? [] : grouping.names)
    .filter((name) => mayLack(tags.named.get(name)))
    .map((name) => lib("withoutNullTag", { tag: str(name) }));
}

/** A table for each group or, in a flow of batches, for each batch. */
export function grouped(flow: Flow, context: Context): Flow {
  if (flow.grouping.unsettled) context.report(regroupedWindows(flow.grouping.unsettled));
  if (flow.grouped) return flow;
  const tagsInKey = flow.tagsInKey && flow.grouping.all !== undefined && flow.grouping.all === flow.tags.all;
  const key = groupKey(flow, ...(flow.batches?.key ?? []));
  return through(flow, [group(key), ...withoutNullTags(flow, context)], {
    grouping: { ...flow.grouping, nullKeys: false },
    grouped: true,
    sorted: false,
    tagsInKey,
  });
}

export function ordered(flow: Flow, context: Context): Flow {
  const inTables = grouped(flow, context);
  return inTables.sorted ? inTables : through(inTables, [sort(flow.order)], { sorted: true });
}

/** The points of a flow of batches as a stream, in their batches' order. */
export function unbatched(flow: Flow): Flow {
  if (!flow.batches) return flow;
  return { ...flow, batches: undefined, grouped: flow.grouped && !flow.batches.key.length };
}

/** To be called before steps that may drop all the points of a batch. */
export function keepingHeads(flow: Flow, context: Context, wanted = context.needs.emptyBatches): Flow {
  if (!flow.batches || flow.batches.heads || !wanted) return flow;
  const inTables = grouped(flow, context);
  const rows = context.code.shared(`${context.node.name}Input`, inTables.rows);
  const heads = context.code.define(`${context.node.name}Batches`, pipe(rows, lib("headsOf")));
  return { ...inTables, rows, batches: { ...flow.batches, heads } };
}

/** Applies steps that change the key or the time of batches to their heads too. */
export function throughHeads(flow: Flow, steps: readonly Call[]): Flow {
  const heads = flow.batches?.heads;
  return heads ? { ...flow, batches: { ...flow.batches, heads: pipe(heads, ...steps) } } : flow;
}

/** To be called before steps that change `_time`: the nominal time moves to a column of its own. */
export function keepingClock(flow: Flow): Flow {
  if (!isColumn(flow.clock, "_time")) return flow;
  return withTick(flow);
}

/** Has the nominal time in the column `_tick`. */
export function withTick(flow: Flow): Flow {
  if (isColumn(flow.clock, "_tick")) return flow;
  return through(flow, [mapWith({ _tick: flow.clock })], {
    clock: column("_tick"),
    order: ["_tick", ...flow.order],
  });
}

/** For the nodes that name all of a group's results after the first point that it ever had. */
export function warnOfFirstName({ measurement, grouping }: Flow, { node, report }: Context): void {
  if (!measurement && !grouping.byMeasurement) report(firstName(node.span));
}

/** Gives each batch one measurement, in its key. */
export function withOneName(flow: Flow, context: Context): Flow {
  if (flow.measurement || flow.grouping.byMeasurement || !flow.batches || flow.batches.key.includes("_name"))
    return flow;
  context.report(firstName(context.node.span));
  const batches = { ...flow.batches, key: [...flow.batches.key, "_name"], heads: undefined };
  return through(ordered(flow, context), [lib("withFirstName")], { batches });
}

/** For a helper that sorts by `_tick` and `_time` unless it is told otherwise. Flux passes over a column that is absent. */
export function orderOf({ order }: Flow, { plan }: Context): Expr | undefined {
  const hasNoTicks = plan.steps.every(
    ({ operator: { kind }, takes }) => takes !== "batch" && kind !== "readAggregate" && kind !== "join",
  );
  const isUsual = order.join() === "_tick,_time" || (order.join() === "_time" && hasNoTicks);
  return isUsual ? undefined : strings(order);
}
