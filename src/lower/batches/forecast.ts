/** `holtWinters` and `holtWintersWithFit` make a batch of forecasts from each batch. */
import { drop, extendKey, lib, mapWith, rename, toFloat } from "../../expressions/steps.ts";
import { bool, column, duration, int } from "../../flux/build.ts";
import type { Lowering } from "../context.ts";
import { fieldColumn, withFields } from "../flow/columns.ts";
import { FLOAT, NO_COLUMNS, through } from "../flow/flow.ts";
import { grouped } from "../flow/layout.ts";
import { withValues } from "../flow/values.ts";
import { type Batched, inBatches, withBatchTags } from "./reduction.ts";

export const forecast: Lowering<"forecast"> = (props, [input], context) => {
  const { flow: valued, value } = withValues(inBatches(input, context), props.field, true);
  const flow = { ...withBatchTags(grouped(valued, context) as Batched, context), fields: NO_COLUMNS };
  const fitting = lib("forecast", {
    n: int(props.count),
    seasonality: int(props.season),
    interval: duration(props.interval),
    withFit: bool(props.withFit),
  });
  const key = [...new Set([...flow.batches.key, "_end"])];
  const steps = [mapWith({ _value: toFloat(value) }), fitting, rename("_value", fieldColumn(flow, props.as))];
  // The batch takes the time of its last forecast. On a stream, `_end` is all that tells batches apart.
  const ending = input.batches ? [drop("_end"), lib("withEnd"), extendKey("_end")] : [];
  const batches = { ...flow.batches, key, time: column("_end"), heads: undefined, onePoint: false };
  return withFields(
    through(flow, [...steps, ...ending], { batches, order: [...batches.order, "_time"], sorted: true }),
    [[props.as, { types: FLOAT, computed: true }]],
    context,
  );
};
