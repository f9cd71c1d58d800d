/** Storage holds no NaN and no infinity. Until a node computes a float, a row can be made JSON without a look for them. */
import type { NodeKind, PipelineNode } from "../../pipeline/graph.ts";
import type { Flow } from "../flow/flow.ts";

const COMPUTE_NO_FLOAT: ReadonlySet<NodeKind> = new Set<NodeKind>([
  "from",
  "where",
  "groupBy",
  "window",
  "shift",
  "sample",
  "changeDetect",
  "delete",
  "log",
  "stateCount",
  "count",
  "first",
  "last",
  "min",
  "max",
]);

export const keepsFinite = ({ kind }: PipelineNode, inputs: readonly Flow[]): boolean =>
  COMPUTE_NO_FLOAT.has(kind) && inputs.every(({ finite }) => finite);
