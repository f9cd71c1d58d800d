/** The translator of each kind of node. docs/coverage.md is made from this table. */
import type { NodeKind, PipelineNode } from "../../pipeline/graph.ts";
import type { NodeTranslator } from "../node.ts";
import { alert, httpPost } from "./alert.ts";
import { aggregate, forecast, ranking, trickle, window } from "./batches.ts";
import { combine, flatten, join, union } from "./pairing.ts";
import {
  autoscale,
  defaults,
  deletion,
  evaluation,
  groupBy,
  httpOut,
  log,
  noop,
  shift,
  sideload,
  udf,
  where,
} from "./points.ts";
import { batch, from, query, queryFlux, stream } from "./sources.ts";
import {
  barrier,
  changeDetect,
  derivative,
  sample,
  stateCount,
  stateDuration,
  stats,
  transform,
} from "./tracking.ts";
import { influxDBOut, kapacitorLoopback } from "./write.ts";

export const TRANSLATORS = {
  stream,
  batch,
  from,
  query,
  queryFlux,
  alert,
  barrier,
  changeDetect,
  combine,
  default: defaults,
  delete: deletion,
  derivative,
  eval: evaluation,
  flatten,
  groupBy,
  httpOut,
  httpPost,
  influxDBOut,
  join,
  kapacitorLoopback,
  log,
  noop,
  sample,
  shift,
  sideload,
  stateCount,
  stateDuration,
  stats,
  trickle,
  udf,
  union,
  where,
  window,
  count: aggregate,
  first: aggregate,
  last: aggregate,
  max: aggregate,
  mean: aggregate,
  median: aggregate,
  min: aggregate,
  mode: aggregate,
  spread: aggregate,
  stddev: aggregate,
  sum: aggregate,
  percentile: aggregate,
  distinct: ranking,
  top: ranking,
  bottom: ranking,
  holtWinters: forecast,
  holtWintersWithFit: forecast,
  cumulativeSum: transform,
  difference: transform,
  elapsed: transform,
  movingAverage: transform,
  ec2Autoscale: autoscale,
  k8sAutoscale: autoscale,
  swarmAutoscale: autoscale,
} satisfies Record<NodeKind, unknown>;

export const translatorOf = (node: PipelineNode): NodeTranslator<NodeKind> =>
  TRANSLATORS[node.kind] as NodeTranslator<NodeKind>;

/** The nodes whose output a translator is given. Those that read storage have none. */
export function inputsOf(node: PipelineNode): readonly PipelineNode[] {
  if (node.kind === "from" || node.kind === "query" || node.kind === "queryFlux") return [];
  if (node.kind === "derivative" && node.deadman) return [node.deadman.observed];
  return node.kind === "stats" ? [node.observed] : node.parents;
}
