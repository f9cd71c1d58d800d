/** How each operator becomes Flux. */
import type { Operator, OperatorKind } from "../plan/operators.ts";
import { alert } from "./alert/alert.ts";
import { post } from "./alert/post.ts";
import { aggregate } from "./batches/aggregate.ts";
import { forecast } from "./batches/forecast.ts";
import { rank } from "./batches/ranking.ts";
import { pointWindow } from "./batches/window-by-point.ts";
import { unbatch, window } from "./batches/window.ts";
import type { Context, Lowering } from "./context.ts";
import type { Flow } from "./flow/flow.ts";
import { repacked } from "./flow/packing.ts";
import { combine } from "./pairing/combine.ts";
import { flatten } from "./pairing/flatten.ts";
import { join } from "./pairing/join.ts";
import { union } from "./pairing/union.ts";
import { fillIn } from "./points/default.ts";
import { deletion } from "./points/delete.ts";
import { extend } from "./points/eval.ts";
import { regroup } from "./points/group-by.ts";
import { clip, retime, shift } from "./points/shift.ts";
import { lookUp } from "./points/sideload.ts";
import { custom } from "./points/udf.ts";
import { where } from "./points/where.ts";
import { fluxQuery } from "./query/flux-query.ts";
import { nothing, query } from "./query/query.ts";
import { readAggregate } from "./storage/read-aggregate.ts";
import { read } from "./storage/read.ts";
import { write } from "./storage/write.ts";
import { barrier } from "./tracking/barrier.ts";
import { changes } from "./tracking/change-detect.ts";
import { derivative } from "./tracking/derivative.ts";
import { sample } from "./tracking/sample.ts";
import { track } from "./tracking/state-tracking.ts";
import { count } from "./tracking/stats.ts";
import { transform } from "./tracking/transform.ts";

/** A plan with a `refuse` in it is never made. */
const LOWERINGS: { readonly [Kind in Exclude<OperatorKind, "refuse">]: Lowering<Kind> } = {
  read,
  readAggregate,
  query,
  fluxQuery,
  nothing,
  pass: (_operator, [flow]) => flow,
  filter: where,
  clip,
  extend,
  fill: fillIn,
  drop: deletion,
  lookUp,
  group: regroup,
  retime,
  shift,
  sample,
  custom,
  window,
  pointWindow,
  unbatch,
  aggregate,
  rank,
  forecast,
  track,
  derivative,
  transform,
  changes,
  barrier,
  count,
  join,
  union,
  combine,
  flatten,
  alert,
  post,
  write,
};

export const lowerOperator = (operator: Operator, inputs: readonly Flow[], context: Context): Flow =>
  repacked(
    (LOWERINGS[operator.kind as "pass"] as Lowering<OperatorKind>)(operator, inputs as [Flow], context),
    inputs,
    operator.kind,
    context.plan,
  );
