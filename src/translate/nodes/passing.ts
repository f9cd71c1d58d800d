/** The nodes that pass points on as they are, and those that a task cannot stand in for. */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { pointsOutOfOrder } from "../../diagnostics/kinds/arrival.ts";
import { httpOutLost, logLost, notConverted } from "../../diagnostics/kinds/nodes.ts";
import { type NodeKind, reaches } from "../../pipeline/graph.ts";
import { groupedAlsoBy } from "../flow/grouping.ts";
import { ordered, unbatched } from "../flow/layout.ts";
import type { NodeTranslator } from "../node.ts";

export const noop: NodeTranslator<"noop"> = { consumes: [], translate: (_node, [flow]) => flow };

export const log: NodeTranslator<"log"> = {
  coverage: { verdict: "exact", remark: "Points pass on, and are not logged." },
  consumes: ["level", "prefix"],
  remark: (node, { report }) => report(logLost(node.span)),
  translate: (_node, [flow]) => flow,
};

export const httpOut: NodeTranslator<"httpOut"> = {
  coverage: { verdict: "approximate", remark: "Points pass on, and are not served." },
  consumes: ["endpoint"],
  remark: (node, { report }) => report(httpOutLost(node.span)),
  translate: (_node, [flow]) => flow,
};

const GO_BY_TIME: readonly NodeKind[] = ["window", "join", "union", "combine", "flatten"];

export const trickle: NodeTranslator<"trickle"> = {
  consumes: [],
  timing(node, [input], { report }) {
    const { ticks, before } = input!;
    if (ticks && before > ticks.every && reaches(node, GO_BY_TIME)) report(pointsOutOfOrder(node.span));
    return input!;
  },
  asks: (_node, { range, needs }) => [
    { range, needs: { ...needs, emptyBatches: false, batchTime: false, hints: undefined } },
  ],
  translate(_node, [flow], context) {
    const points = { ...unbatched(ordered(flow, context)), stored: undefined, distinctTimes: false };
    // A batch is grouped by all its tags, those that `default` gave it too.
    const added = [...(flow.batches?.ownTags?.keys() ?? [])];
    return added.length ? groupedAlsoBy(points, added, context) : points;
  },
};

export const autoscale: NodeTranslator<"k8sAutoscale"> = {
  coverage: { verdict: "partial", remark: "A task cannot scale a cluster." },
  consumes: [],
  roles: () => ["acts"],
  translate(node) {
    throw new Refusal(
      notConverted(
        node.span,
        `\`${node.kind}\``,
        "Use the platform's own autoscaler, on a metric that a task writes.",
      ),
    );
  },
};
