import type { NodeKind, PipelineNode } from "../../pipeline/graph.ts";
import { NotModelled } from "../go/values.ts";
import { startAggregate } from "./aggregate.ts";
import { startAlert } from "./alert.ts";
import { startBarrier } from "./barrier.ts";
import { startChangeDetect } from "./change-detect.ts";
import { startCombine } from "./combine.ts";
import { startDefault } from "./default.ts";
import { startDelete } from "./delete.ts";
import { startDerivative } from "./derivative.ts";
import { startEval } from "./eval.ts";
import { startFlatten } from "./flatten.ts";
import { startFrom } from "./from.ts";
import { startGroupBy } from "./group-by.ts";
import { startJoin } from "./join.ts";
import type { Context, Receiver, Start } from "./node.ts";
import { startHttpPost, startInfluxDBOut, startLoopback } from "./outputs.ts";
import { startQuery } from "./query.ts";
import { startSample } from "./sample.ts";
import { startShift } from "./shift.ts";
import { startSideload } from "./sideload.ts";
import { startStateCount, startStateDuration } from "./state-tracking.ts";
import { startStats } from "./stats.ts";
import { startTransform } from "./transform.ts";
import { startTrickle } from "./trickle.ts";
import { startUnion } from "./union.ts";
import { startWhere } from "./where.ts";
import { startWindow } from "./window.ts";

const passOn = (_node: PipelineNode, { emit }: Context): Receiver => emit;

function needsOutside(node: PipelineNode): never {
  throw new NotModelled(
    node.kind === "udf"
      ? `@${node.function}(), which is a separate program`
      : `${node.kind}(), which needs another service`,
  );
}

const NODES: { [Kind in NodeKind]: Start<Kind> } = {
  stream: passOn,
  batch: passOn,
  httpOut: passOn,
  log: passOn,
  noop: passOn,
  alert: startAlert,
  barrier: startBarrier,
  changeDetect: startChangeDetect,
  combine: startCombine,
  default: startDefault,
  delete: startDelete,
  derivative: startDerivative,
  eval: startEval,
  flatten: startFlatten,
  from: startFrom,
  groupBy: startGroupBy,
  httpPost: startHttpPost,
  influxDBOut: startInfluxDBOut,
  join: startJoin,
  kapacitorLoopback: startLoopback,
  query: startQuery,
  sample: startSample,
  shift: startShift,
  sideload: startSideload,
  stateCount: startStateCount,
  stateDuration: startStateDuration,
  stats: startStats,
  trickle: startTrickle,
  union: startUnion,
  where: startWhere,
  window: startWindow,
  bottom: startAggregate,
  count: startAggregate,
  distinct: startAggregate,
  first: startAggregate,
  holtWinters: startAggregate,
  holtWintersWithFit: startAggregate,
  last: startAggregate,
  max: startAggregate,
  mean: startAggregate,
  median: startAggregate,
  min: startAggregate,
  mode: startAggregate,
  percentile: startAggregate,
  spread: startAggregate,
  stddev: startAggregate,
  sum: startAggregate,
  top: startAggregate,
  cumulativeSum: startTransform,
  difference: startTransform,
  elapsed: startTransform,
  movingAverage: startTransform,
  queryFlux: needsOutside,
  udf: needsOutside,
  ec2Autoscale: needsOutside,
  k8sAutoscale: needsOutside,
  swarmAutoscale: needsOutside,
};

export const startNode = (node: PipelineNode, context: Context): Receiver =>
  (NODES[node.kind] as Start<NodeKind>)(node, context);
