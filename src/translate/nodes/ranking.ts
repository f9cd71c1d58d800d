/** `top`, `bottom` and `distinct` make a batch of some of a batch's points. */
import { call, str } from "../../flux/build.ts";
import { fieldColumn, withFields } from "../flow/columns.ts";
import { type Flow, isColumn, NO_COLUMNS, through } from "../flow/flow.ts";
import { grouped, withTick } from "../flow/layout.ts";
import { best } from "../flow/selectors.ts";
import { withValues } from "../flow/values.ts";
import type { NodeTranslator } from "../node.ts";
import { groupOnly, needing, tagsOnly, usingField } from "../plan/needs.ts";
import { duplicate, mapWith, numbered, sort } from "../../expressions/steps.ts";
import { type Batched, inBatches, reducedDemand, reducedTiming, withBatchTags } from "./reduction.ts";

const withSteadyClock = (flow: Flow): Flow => (isColumn(flow.clock, "_end") ? withTick(flow) : flow);

export const ranking: NodeTranslator<"top" | "bottom" | "distinct"> = {
  consumes: ["field", "as", "usePointTimes"],
  timing: (node, [input]) => reducedTiming(node, input!, node.props.usePointTimes),
  asks(node, { range, needs }, planning) {
    const passed = node.kind === "distinct" ? groupOnly(needs) : tagsOnly(needs);
    return [
      reducedDemand(
        node,
        range,
        { ...needing(passed, usingField(node.props.field)), emptyBatches: false },
        planning,
      ),
    ];
  },
  translate(node, [input], context) {
    const { field, as, usePointTimes } = node.props;
    const { flow: valued, entry } = withValues(inBatches(input, context), field, node.kind !== "distinct");
    const flow = grouped(valued, context) as Batched;
    const chosen =
      node.kind === "distinct"
        ? [sort(["_time", entry.column]), call("unique", { column: str(entry.column) })]
        : best(node.kind, entry.column, node.props.count);
    const bare = { ...(node.kind === "distinct" ? withBatchTags(flow, context) : flow), fields: NO_COLUMNS };
    const steps = [
      ...chosen,
      numbered("_place"),
      duplicate(entry.column, fieldColumn(bare, as)),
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
  },
};
