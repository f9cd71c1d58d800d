/** What the nodes that reduce a batch have in common. On a stream, the points of one time count as a batch. */
import { duplicate, mapWith } from "../../expressions/steps.ts";
import { column } from "../../flux/build.ts";
import type { Context } from "../context.ts";
import { groupTags, withTags } from "../flow/columns.ts";
import { type Batches, type Flow, through, tickKey } from "../flow/flow.ts";
import { gathered } from "../flow/gathering.ts";
import { groupedAlsoBy } from "../flow/grouping.ts";
import { warnOfFirstName, withOneName } from "../flow/layout.ts";

export type Batched = Flow & { readonly batches: Batches };

export function inBatches(input: Flow, context: Context): Batched {
  warnOfFirstName(input, context);
  if (input.batches) return input as Batched;
  const flow = gathered(input, 0n, context.range, context.timing);
  const key = [...tickKey(flow), "_end"];
  const clock = tickKey(flow).length ? flow.clock : column("_end");
  const batches = { key, order: key, time: column("_end"), onePoint: flow.distinctTimes };
  return withOneName(
    through(flow, [duplicate("_time", "_end")], {
      batches,
      clock,
      grouped: false,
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
