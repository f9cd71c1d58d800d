/** What the nodes that reduce a batch have in common. On a stream, the points of one time count as a batch. */
import { column } from "../../flux/build.ts";
import { groupTags, withTags } from "../flow/columns.ts";
import { type Batches, type Flow, through, tickKey } from "../flow/flow.ts";
import { groupedAlsoBy } from "../flow/grouping.ts";
import { withOneName } from "../flow/layout.ts";
import type { Context, Demand, Planning } from "../node.ts";
import { gathered, gatheredDemand } from "../plan/gathering.ts";
import type { Needs } from "../plan/needs.ts";
import { byStamps, type Range, type Timing } from "../plan/timing.ts";
import type { PipelineNode } from "../../pipeline/graph.ts";
import { duplicate, mapWith } from "../../expressions/steps.ts";

export type Batched = Flow & { readonly batches: Batches };

export function reducedTiming({ wants }: PipelineNode, input: Timing, keepsTimes: boolean): Timing {
  if (wants === "stream")
    return { ...(input.ticks ? input : byStamps(input)), batchBefore: input.ticks ? input.before : 0n };
  return keepsTimes
    ? input
    : { ...input, before: input.batchBefore, complete: input.complete + input.before - input.batchBefore };
}

export const reducedDemand = (
  { wants }: PipelineNode,
  range: Range,
  needs: Needs,
  { timing }: Planning,
): Demand =>
  wants === "stream"
    ? gatheredDemand(range, needs, 0n, timing)
    : { range, needs: { ...needs, batchTime: true } };

export function inBatches(input: Flow, context: Context): Batched {
  if (input.batches) return input as Batched;
  const flow = gathered(input, 0n, context.range, context.timing);
  const key = [...tickKey(flow), "_end"];
  const clock = flow.clock.type === "member" && !tickKey(flow).length ? column("_end") : flow.clock;
  const batches = { key, order: key, time: column("_end"), onePoint: flow.distinctTimes };
  return withOneName(
    through(flow, [duplicate("_time", "_end")], {
      batches,
      clock,
      grouped: false,
      origins: undefined,
      pulses: undefined,
    }),
    context,
  ) as Batched;
}

/** Has only the tags of its batch, which is then grouped by all of them. */
export function withBatchTags(flow: Batched, context: Context): Batched {
  const own = [...(flow.batches.ownTags ?? [])];
  const names = own.map(([name]) => name);
  const bare = { ...flow, tags: groupTags(flow), batches: { ...flow.batches, ownTags: undefined } };
  return own.length
    ? (groupedAlsoBy(withTags(through(bare, [mapWith(own)]), names, context), names, context) as Batched)
    : bare;
}
