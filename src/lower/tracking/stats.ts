/**
 * `|stats(1m)` counts what a node has sent in each group, and goes on reporting a group that has fallen silent.
 * A `deadman` watches how much that count has grown.
 */
import { countsMerge, deletionIgnored, heldWindows } from "../../diagnostics/kinds/arrival.ts";
import { duplicate, lib, mapWith, merged, rename, TIME, toText } from "../../expressions/steps.ts";
import { bool, column, exists, ifElse, pipe, rowFn, str, TRUE } from "../../flux/build.ts";
import { countingLag } from "../../plan/facts/ranges.ts";
import type { Lowering } from "../context.ts";
import { groupTags, withFields } from "../flow/columns.ts";
import { FLOAT, type Flow, INT, NO_COLUMNS, through } from "../flow/flow.ts";
import { hasGroups, withTagsOf } from "../flow/grouping.ts";
import { grouped, unbatched } from "../flow/layout.ts";
import { remembered, stateNode } from "../flow/memory.ts";
import { later, ownTicks } from "../time.ts";

export const count: Lowering<"count"> = ({ measure, isHeld }, [input], context) => {
  const { code, node } = context;
  const { timing } = context.inputs[0]!;
  if (input.deletions)
    context.report(deletionIgnored(node.span, "Kapacitor stops counting it, and the task goes on"));
  const keepsNames = input.grouping.byMeasurement && !input.measurement;
  if (keepsNames) context.report(countsMerge(node.span));
  if (isHeld || timing.waits) context.report(heldWindows(node.span));
  const heads = input.batches?.heads;
  const seen = through(input, heads ? [merged(pipe(heads, rename("_head", "_empty")))] : []);
  const flow = grouped(
    unbatched({ ...seen, grouping: { ...input.grouping, unsettled: undefined } }),
    context,
  );
  const isGrouped = hasGroups(flow.grouping);
  const arrival = later(flow.clock, countingLag(timing));
  const counting = [
    ...(arrival === TIME ? [] : [mapWith({ _time: arrival })]),
    lib("totalsAt", {
      node: stateNode(context),
      ticks: ownTicks(context),
      isGrouped: bool(isGrouped),
      isWatched: input.watched && rowFn(input.watched),
    }),
  ];
  // Growth can be counted from any total, so it is enough to remember that the group has been seen.
  const state = measure === "rate" ? str("0") : toText(column("_tracked"));
  const passes = measure === "rate" ? TRUE : undefined;
  const tracked = remembered(through(flow, counting, { clock: TIME }), { state, passes }, context);
  const totals = code.shared(`${node.name}Totals`, tracked.rows);

  const known = withTagsOf(totals, { ...flow, tags: groupTags(flow) }, context);
  const result: Flow = {
    rows: pipe(
      totals,
      ...(measure === "rate" ? [lib("growthOfTotals")] : [duplicate("_tracked", "emitted")]),
      ...(keepsNames
        ? [mapWith({ _name: ifElse(exists(column("_name")), column("_name"), str("stats")) })]
        : []),
    ),
    fields: NO_COLUMNS,
    tags: known.tags,
    grouping: { ...known.grouping, nobody: isGrouped ? exists(column("_nobody")) : undefined },
    measurement: keepsNames ? undefined : str("stats"),
    grouped: true,
    order: ["_time"],
    sorted: true,
    clock: TIME,
    distinctTimes: true,
    tagsInKey: true,
  };
  return withFields(result, [["emitted", { types: measure === "rate" ? FLOAT : INT }]], context);
};
