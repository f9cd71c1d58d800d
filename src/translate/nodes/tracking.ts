/** The nodes that follow a group from point to point. */
import { type NodeKind, type PipelineNode, reaches, upstreamOf } from "../../pipeline/graph.ts";
import type { Operator } from "../../plan/operators.ts";
import type { NodeTranslator } from "../node.ts";

const TRANSFORMS = ["cumulativeSum", "difference", "elapsed", "movingAverage"] as const;
const HOLDING: readonly NodeKind[] = ["combine", "flatten", "union"];
const PASSING_POINTS_ON: readonly NodeKind[] = [
  "where",
  "window",
  "groupBy",
  "shift",
  "sample",
  "log",
  "union",
  "barrier",
];

export const stateCount: NodeTranslator<"stateCount"> = {
  translate: ({ props }) => ({ kind: "track", ...props.read("lambda", "as") }),
};

export const stateDuration: NodeTranslator<"stateDuration"> = {
  translate: ({ props }) => ({ kind: "track", ...props.read("lambda", "as", "unit") }),
};

export const changeDetect: NodeTranslator<"changeDetect"> = {
  translate: ({ props }) => ({ kind: "changes", ...props.read("fields") }),
};

export const sample: NodeTranslator<"sample"> = {
  translate: ({ props }) => ({ kind: "sample", ...props.read("rate") }),
};

export const barrier: NodeTranslator<"barrier"> = {
  coverage: {
    verdict: "exact",
    remark: "`.delete(TRUE)` is approximate in the cases that `barrier-delete` names.",
  },
  translate({ node, props }) {
    const { delete: deletes, ...given } = props.read("idle", "period", "delete");
    return { kind: "barrier", ...given, deletes, closesWindows: reaches(node, ["window"]) };
  },
};

export const givesStoredPoints = ({ kind, parents }: PipelineNode): boolean =>
  kind === "from" || (PASSING_POINTS_ON.includes(kind) && parents.some(givesStoredPoints));

export const transform: NodeTranslator<(typeof TRANSFORMS)[number]> = {
  translate({ node, props }) {
    // Each result has its point's time.
    props.ignore("usePointTimes");
    return {
      kind: "transform",
      fn: node.kind,
      ...props.read("field", "as"),
      size:
        node.kind === "elapsed" ? node.props.unit : node.kind === "movingAverage" ? node.props.window : 1n,
      repeatsMatter: node.kind !== "difference" && node.children.some(({ kind }) => kind !== "influxDBOut"),
      takesStoredPoints: node.parents.some(givesStoredPoints),
    };
  },
};

/** An aggregate of a stream, too, waits for a point with a later time. */
const holds = ({ kind, wants, props }: PipelineNode): boolean =>
  HOLDING.includes(kind) ||
  (wants === "stream" && "usePointTimes" in props && !TRANSFORMS.some((each) => each === kind));

const counting = (observed: PipelineNode, interval: bigint, measure: "total" | "rate"): Operator => ({
  kind: "count",
  interval,
  measure,
  isHeld: [...upstreamOf(observed)].some(holds),
});

export const stats: NodeTranslator<"stats"> = {
  translate({ node, props }) {
    // A task's runs are always aligned.
    props.ignore("align");
    return counting(node.observed, props.read("interval").interval, "total");
  },
};

/** A deadman's is the growth of a count, which a task can count directly. */
export const derivative: NodeTranslator<"derivative"> = {
  translate({ node: { deadman }, props }) {
    const given = props.read("field", "as", "unit", "nonNegative");
    return deadman ? counting(deadman.observed, deadman.interval, "rate") : { kind: "derivative", ...given };
  },
};
