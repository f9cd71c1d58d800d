/** The nodes that put points together. */
import { fillsAtOnce, unionTies } from "../../diagnostics/kinds/arrival.ts";
import { type PipelineNode, reaches, upstreamOf } from "../../pipeline/graph.ts";
import type { NodeTranslator } from "../node.ts";

/** Whether a node gives its point the time of any one in the batch. */
const picksTime = ({ kind, props }: PipelineNode): boolean =>
  kind !== "last" && "usePointTimes" in props && props.usePointTimes;

export const join: NodeTranslator<"join"> = {
  coverage: { verdict: "exact", remark: "`.fill()` is approximate: see `fills-at-once`." },
  translate({ node, props, report }) {
    // A task holds no points back for a barrier to delete.
    props.ignore("deleteAll");
    const {
      as: names,
      delimiter,
      fill,
      on,
      tolerance,
    } = props.read("as", "delimiter", "fill", "on", "tolerance");
    const filler = fill?.kind === "int" || fill?.kind === "float" ? fill : undefined;
    const isOuter = filler !== undefined || (fill?.kind === "string" && fill.value === "null");
    if (isOuter) report(fillsAtOnce(node.span));
    return {
      kind: "join",
      names,
      prefixes: names.map((name) => name + delimiter),
      on,
      tolerance,
      isOuter,
      filler,
      measurement: props.text("streamName"),
      picksTimes: [...upstreamOf(node)].some(picksTime),
    };
  },
};

/** Whether two inputs have a node in common, other than the `stream` or `batch` that starts them all. */
function sharePoints(parents: readonly PipelineNode[]): boolean {
  const above = parents.flatMap((parent) =>
    [...upstreamOf(parent)].filter((node) => node.parents.length > 0),
  );
  return new Set(above).size < above.length;
}

export const union: NodeTranslator<"union"> = {
  translate({ node, props, report }) {
    if (reaches(node, ["join"]) && sharePoints(node.parents)) report(unionTies(node.span));
    return { kind: "union", measurement: props.text("rename") };
  },
};

export const combine: NodeTranslator<"combine"> = {
  coverage: { verdict: "exact", remark: "Past `.max()` Kapacitor's task stops; this one goes on." },
  translate({ props }) {
    props.ignore("max");
    const { as, delimiter, ...given } = props.read("lambdas", "as", "delimiter", "tolerance");
    return { kind: "combine", ...given, prefixes: as.map((name) => name + delimiter) };
  },
};

export const flatten: NodeTranslator<"flatten"> = {
  translate: ({ props }) => ({
    kind: "flatten",
    ...props.read("on", "delimiter", "tolerance", "dropOriginalFieldName"),
  }),
};
