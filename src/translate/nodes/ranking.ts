/** `top`, `bottom`, `distinct` and `holtWinters`: the functions that make a batch of a batch. */
import { forecastDiffers } from "../../diagnostics/kinds/nodes.ts";
import { bool, call, column, duration, int, str } from "../../flux/build.ts";
import { fieldColumn, withFields } from "../flow/columns.ts";
import { FLOAT, type Flow, isColumn, NO_COLUMNS, through } from "../flow/flow.ts";
import { grouped, withTick } from "../flow/layout.ts";
import { best } from "../flow/selectors.ts";
import { withValues } from "../flow/values.ts";
import type { NodeTranslator } from "../node.ts";
import { groupOnly, needing, tagsOnly, usingField } from "../plan/needs.ts";
import { duplicate, extendKey, lib, mapWith, numbered, rename, sort, toFloat } from "../steps.ts";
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

export const forecast: NodeTranslator<"holtWinters" | "holtWintersWithFit"> = {
  coverage: { verdict: "approximate", remark: "Flux's forecasts are close to Kapacitor's, but not equal." },
  consumes: ["field", "as", "usePointTimes"],
  remark: (node, { report }) => report(forecastDiffers(node.span)),
  timing(node, [input]) {
    const timing = reducedTiming(node, input!, true);
    return { ...timing, after: timing.after + node.props.count * node.props.interval };
  },
  asks: (node, { range, needs }, planning) => [
    reducedDemand(
      node,
      range,
      { ...needing(groupOnly(needs), usingField(node.props.field)), emptyBatches: false },
      planning,
    ),
  ],
  translate({ kind, props }, [input], context) {
    const { flow: valued, value } = withValues(inBatches(input, context), props.field, true);
    const flow = { ...withBatchTags(grouped(valued, context) as Batched, context), fields: NO_COLUMNS };
    const fitting = lib("forecast", {
      n: int(props.count),
      seasonality: int(props.season),
      interval: duration(props.interval),
      withFit: bool(kind === "holtWintersWithFit"),
    });
    const key = [...new Set([...flow.batches.key, "_end"])];
    const steps = [
      mapWith({ _value: toFloat(value) }),
      fitting,
      rename("_value", fieldColumn(flow, props.as)),
    ];
    const ending = flow.batches.key.includes("_end") ? [] : [lib("withEnd"), extendKey("_end")];
    const batches = { ...flow.batches, key, time: column("_end"), heads: undefined, onePoint: false };
    return withFields(
      through(flow, [...steps, ...ending], { batches, order: [...batches.order, "_time"], sorted: true }),
      [[props.as, { types: FLOAT, computed: true }]],
      context,
    );
  },
};
