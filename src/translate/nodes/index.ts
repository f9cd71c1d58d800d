/** The translator of each kind of node. docs/coverage.md is made from this table. */
import type { NodeKind, PipelineNode } from "../../pipeline/graph.ts";
import type { NodeTranslator } from "../node.ts";
import { aggregate } from "./aggregate.ts";
import { alert } from "./alert/alert.ts";
import { barrier } from "./barrier.ts";
import { changeDetect } from "./change-detect.ts";
import { combine } from "./combine.ts";
import { defaults } from "./default.ts";
import { deletion } from "./delete.ts";
import { derivative } from "./derivative.ts";
import { evaluation } from "./eval.ts";
import { flatten } from "./flatten.ts";
import { forecast } from "./forecast.ts";
import { from, stream } from "./from.ts";
import { groupBy } from "./group-by.ts";
import { httpPost } from "./http-post.ts";
import { join } from "./join.ts";
import { autoscale, httpOut, log, noop, trickle } from "./passing.ts";
import { batch, query } from "./query.ts";
import { queryFlux } from "./query-flux.ts";
import { ranking } from "./ranking.ts";
import { sample } from "./sample.ts";
import { shift } from "./shift.ts";
import { sideload } from "./sideload.ts";
import { stateTracking } from "./state-tracking.ts";
import { stats } from "./stats.ts";
import { transform } from "./transform.ts";
import { udf } from "./udf.ts";
import { union } from "./union.ts";
import { where } from "./where.ts";
import { window } from "./window.ts";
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
  stateCount: stateTracking,
  stateDuration: stateTracking,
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
