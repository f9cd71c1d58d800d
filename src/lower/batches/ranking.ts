/** `top`, `bottom` and `distinct` make a batch of some of a batch's points. */
import { duplicate, mapWith, numbered, sort } from "../../expressions/steps.ts";
import { call, str } from "../../flux/build.ts";
import type { Lowering } from "../context.ts";
import { fieldColumn, withFields } from "../flow/columns.ts";
import { type Flow, isColumn, NO_COLUMNS, through } from "../flow/flow.ts";
import { withTick } from "../flow/layout.ts";
import { leaving } from "../flow/packing.ts";
import { best } from "../flow/selectors.ts";
import { inOneType, withValues } from "../flow/values.ts";
import { type Batched, inBatches, withBatchTags } from "./reduction.ts";

const withSteadyClock = (flow: Flow): Flow => (isColumn(flow.clock, "_end") ? withTick(flow) : flow);

export const rank: Lowering<"rank"> = ({ fn, field, as, count, usePointTimes }, [input], context) => {
  const values = withValues(inBatches(input, context), field, fn !== "distinct");
  const { flow: valued, entry } = inOneType(values, context);
  const flow = valued as Batched;
  const ties = flow.order.filter((name) => !flow.batches.key.includes(name));
  const chosen =
    fn === "distinct"
      ? [sort(["_time", entry.column]), call("unique", { column: str(entry.column) })]
      : best(fn, entry.column, count, [...new Set(["_time", ...ties])]);
  const bare = { ...(fn === "distinct" ? withBatchTags(flow, context) : flow), fields: NO_COLUMNS };
  const steps = [
    ...chosen,
    numbered("_place"),
    duplicate(entry.column, fieldColumn(bare, as)),
    ...leaving(values.entry, entry.column, fieldColumn(bare, as)),
    ...(usePointTimes ? [] : [mapWith({ _time: flow.batches.time })]),
  ];
  const batches = { ...bare.batches, heads: undefined, onePoint: false };
  const result = through(bare, steps, {
    batches,
    order: [...batches.order, "_place"],
    sorted: true,
    distinctTimes: false,
  });
  return withFields(
    withSteadyClock(result),
    [[as, { types: entry.types, computed: entry.computed }]],
    context,
  );
};
