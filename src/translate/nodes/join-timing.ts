/** When the partners of a join have all come. */
import { joinAcrossRuns } from "../../diagnostics/kinds/arrival.ts";
import { upstreamOf, type NodeOf, type PipelineNode } from "../../pipeline/graph.ts";
import type { Surroundings } from "../node.ts";
import { gatheredTiming } from "../plan/gathering.ts";
import { byStamps, type Timing, together } from "../plan/timing.ts";

/** Whether a node gives its point the time of any one in the batch. */
const picksTime = ({ kind, props }: PipelineNode): boolean =>
  kind !== "last" && "usePointTimes" in props && props.usePointTimes;

/**
 * Points that keep times of their own may have partners from another tick. They meet by their stamps if that
 * costs no delay, and else only within a tick.
 */
function meeting(node: PipelineNode, inputs: readonly Timing[], { report }: Surroundings): Timing {
  const all = together(inputs);
  if (!all.ticks) return all;
  const isUneven = new Set(inputs.map(({ before, after }) => `${before} ${after}`)).size > 1;
  if (all.before <= all.ticks.every) return isUneven ? byStamps(all) : all;
  if (isUneven || [...upstreamOf(node)].some(picksTime)) report(joinAcrossRuns(node.span));
  return all;
}

export function joinTiming(
  node: NodeOf<"join">,
  inputs: readonly Timing[],
  surroundings: Surroundings,
): Timing {
  const { props, wants } = node;
  const all = wants === "stream" ? meeting(node, inputs, surroundings) : together(inputs);
  // Batches that are out of step meet by their own times, not by their points'.
  const met = wants === "batch" && !all.ticks ? { ...all, before: 0n, after: 0n, complete: all.ready } : all;
  const timing = gatheredTiming(met, props.tolerance, surroundings);
  return met === all
    ? timing
    : {
        ...timing,
        before: all.before + props.tolerance,
        complete: timing.complete - all.before - props.tolerance,
      };
}
