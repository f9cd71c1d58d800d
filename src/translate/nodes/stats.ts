/**
 * `|stats(1m)` counts what a node has sent in each group, and goes on reporting a group that has fallen silent.
 * A `deadman` watches how much that count has grown.
 */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { deletionIgnored, heldWindows } from "../../diagnostics/kinds/arrival.ts";
import { mixedSchedules } from "../../diagnostics/kinds/nodes.ts";
import { bool, column, exists, pipe, rowFn, str } from "../../flux/build.ts";
import { type NodeKind, type PipelineNode, upstreamOf } from "../../pipeline/graph.ts";
import { groupTags, withFields } from "../flow/columns.ts";
import { FLOAT, type Flow, INT, NO_COLUMNS } from "../flow/flow.ts";
import { hasGroups, withTagsOf } from "../flow/grouping.ts";
import { grouped, unbatched } from "../flow/layout.ts";
import { stateNode, untilNextRun } from "../flow/memory.ts";
import type { Context, Demand, NodeTranslator, Planning } from "../node.ts";
import { groupOnly, needing } from "../plan/needs.ts";
import { ticking, ticksIn, type Timing } from "../plan/timing.ts";
import { duplicate, filter, lacks, lib, mapWith, TIME, toText } from "../../expressions/steps.ts";
import { later, tickTimes } from "../time.ts";
import { isTransform } from "./transform.ts";

const HOLDING: readonly NodeKind[] = ["combine", "flatten", "union"];

/** An aggregate of a stream, too, waits for a point with a later time. */
const holds = ({ kind, wants, props }: PipelineNode): boolean =>
  HOLDING.includes(kind) || (wants === "stream" && "usePointTimes" in props && !isTransform(kind));

/** The last window before a silence is not sent until that ends, so a window counts towards the time that it covers. */
const lagOf = ({ lag, waits }: Timing): bigint => (waits ? lag - 1n : lag);

export function countingTiming(interval: bigint, input: Timing, { span }: PipelineNode): Timing {
  if (input.cron) throw new Refusal(mixedSchedules(span));
  return ticking(interval, 0n, input.grain);
}

export function countingDemand({ range, needs }: Demand, { timing, inputs: [input] }: Planning): Demand {
  const { first, last } = ticksIn(range, timing.ticks!);
  const lag = lagOf(input!);
  const asked = {
    ...needing({ ...groupOnly(needs), tags: needs.tags }, { everyPoint: true }),
    emptyBatches: false,
    batchTime: false,
  };
  return { range: { start: first - timing.ticks!.every - lag, stop: last - lag }, needs: asked };
}

export function counting(input: Flow, measure: "total" | "rate", context: Context): Flow {
  const { task, node, timing, range } = context;
  if (input.deletions)
    context.report(deletionIgnored(node.span, "Kapacitor stops counting it, and the task goes on"));
  const counted =
    node.kind === "stats" ? node.observed : node.kind === "derivative" && node.deadman?.observed;
  const isHeld = counted && [...upstreamOf(counted)].some(holds);
  if (isHeld || context.inputs[0]!.waits) context.report(heldWindows(node.span));
  const { count } = ticksIn(range, timing.ticks!);
  const flow = grouped(
    unbatched({ ...input, grouping: { ...input.grouping, unsettled: undefined } }),
    context,
  );
  const isGrouped = hasGroups(flow.grouping);
  const ticks = tickTimes(range, timing.ticks!);
  const arrival = later(flow.clock, lagOf(context.inputs[0]!));
  const arriving = count === 1n ? [] : [mapWith({ _time: arrival })];
  const state = stateNode(context);
  const totals = task.define(
    `${node.name}Totals`,
    pipe(
      flow.rows,
      ...arriving,
      lib(count === 1n ? "countedAtOnce" : "countedEach"),
      lib("totalsAt", { node: state, ticks, isGrouped: bool(isGrouped) }),
    ),
  );
  const tracked = { ...flow, rows: totals, clock: TIME };
  const remembered = lib("remember", { node: state, state: rowFn(toText(column("_tracked"))) });
  task.save(
    `${node.name}State`,
    pipe(totals, ...untilNextRun(tracked, context, exists(column("_saved"))), remembered),
  );

  const known = withTagsOf(totals, { ...flow, tags: groupTags(flow) }, context);
  const result: Flow = {
    rows: pipe(
      totals,
      ...(measure === "rate"
        ? [lib("growthOfTotals")]
        : [...filter(lacks("_saved")), duplicate("_tracked", "emitted")]),
    ),
    fields: NO_COLUMNS,
    tags: known.tags,
    grouping: { ...known.grouping, nobody: isGrouped ? exists(column("_nobody")) : undefined },
    measurement: flow.grouping.byMeasurement && !flow.measurement ? undefined : str("stats"),
    grouped: true,
    order: ["_time"],
    sorted: true,
    clock: TIME,
    distinctTimes: true,
    tagsInKey: true,
  };
  return withFields(result, [["emitted", { types: measure === "rate" ? FLOAT : INT }]], context);
}

export const stats: NodeTranslator<"stats"> = {
  consumes: ["interval", "align"],
  timing: (node, [input]) => countingTiming(node.props.interval, input!, node),
  asks: (_node, demand, planning) => [countingDemand(demand, planning)],
  translate: (_node, [flow], context) => counting(flow, "total", context),
};
