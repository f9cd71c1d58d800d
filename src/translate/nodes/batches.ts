/** The nodes that make batches, and those that reduce them. */
import { forecastDiffers } from "../../diagnostics/kinds/nodes.ts";
import { type NodeKind, reaches } from "../../pipeline/graph.ts";
import type { AggregateFunction } from "../../plan/operators.ts";
import type { NodeTranslator } from "../node.ts";

export const window: NodeTranslator<"window"> = {
  translate({ props }) {
    // A task's windows are always aligned.
    props.ignore("align");
    const { every, ...given } = props.read("every", "period", "periodCount", "everyCount", "fillPeriod");
    return given.period && every
      ? { kind: "window", period: props.duration("period"), every, fillPeriod: given.fillPeriod }
      : { kind: "pointWindow", ...given };
  },
};

const GO_BY_TIME: readonly NodeKind[] = ["window", "join", "union", "combine", "flatten"];

export const trickle: NodeTranslator<"trickle"> = {
  translate: ({ node }) => ({ kind: "unbatch", feedsTimed: reaches(node, GO_BY_TIME) }),
};

export const aggregate: NodeTranslator<AggregateFunction> = {
  translate: ({ node, props }) => ({
    kind: "aggregate",
    fn: node.kind,
    ...props.read("field", "as", "usePointTimes"),
    percentile: node.kind === "percentile" ? node.props.percentile : undefined,
  }),
};

export const ranking: NodeTranslator<"top" | "bottom" | "distinct"> = {
  translate: ({ node, props }) => ({
    kind: "rank",
    fn: node.kind,
    ...props.read("field", "as", "usePointTimes"),
    count: node.kind === "distinct" ? 0n : node.props.count,
  }),
};

export const forecast: NodeTranslator<"holtWinters" | "holtWintersWithFit"> = {
  coverage: { verdict: "approximate", remark: "Flux's forecasts are close to Kapacitor's, but not equal." },
  translate({ node, props, report }) {
    // Forecasts always have times of their own.
    props.ignore("usePointTimes");
    report(forecastDiffers(node.span));
    const given = props.read("field", "as", "count", "season", "interval");
    return { kind: "forecast", ...given, withFit: node.kind === "holtWintersWithFit" };
  },
};
