/** `holtWinters` and `holtWintersWithFit` make a batch of forecasts from each batch. */
import { forecastDiffers } from "../../diagnostics/kinds/nodes.ts";
import { bool, column, duration, int } from "../../flux/build.ts";
import { fieldColumn, withFields } from "../flow/columns.ts";
import { FLOAT, NO_COLUMNS, through } from "../flow/flow.ts";
import { grouped } from "../flow/layout.ts";
import { withValues } from "../flow/values.ts";
import type { NodeTranslator } from "../node.ts";
import { groupOnly, needing, usingField } from "../plan/needs.ts";
import { extendKey, lib, mapWith, rename, toFloat } from "../../expressions/steps.ts";
import { type Batched, inBatches, reducedDemand, reducedTiming, withBatchTags } from "./reduction.ts";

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
