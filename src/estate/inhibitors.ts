/** `.inhibit()` reaches across scripts, so every script's is known before any is translated. */
import type { Pipeline, PipelineNode } from "../pipeline/graph.ts";

export interface Inhibitor {
  /** The key of the script whose alert inhibits. */
  readonly script: string;
  /** Names this `.inhibit()` among the script's. */
  readonly node: string;
  readonly category: string;
  readonly equalTags: readonly string[];
  /** Whether its alert follows a bare stream, and so learns of a point only at the next poll. */
  readonly polled: boolean;
}

const isPolled = (node: PipelineNode): boolean =>
  node.kind === "stream" || (!(node.kind === "window" && node.props.every) && node.parents.some(isPolled));

export function inhibitorsOf(pipeline: Pipeline, script: { readonly key: string }): Inhibitor[] {
  const alerts = pipeline.nodes.filter((node) => node.kind === "alert");
  return alerts.flatMap((alert, ordinal) =>
    alert.props.inhibit.map(({ category, equalTags }, index) => ({
      script: script.key,
      node: `alert${ordinal + 1}/inhibit${index + 1}`,
      category,
      equalTags,
      polled: isPolled(alert),
    })),
  );
}
