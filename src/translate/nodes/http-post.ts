/** `|httpPost(url)` sends each point or batch, after the task has saved all that it saves. */
import { call, column, int, pipe } from "../../flux/build.ts";
import { fieldColumn, withFields } from "../flow/columns.ts";
import { INT, through } from "../flow/flow.ts";
import { ordered } from "../flow/layout.ts";
import { batchViewOf, viewOf } from "../flow/view.ts";
import { batchData, pointData } from "../flow/data.ts";
import type { NodeTranslator } from "../node.ts";
import { needing, withoutFields } from "../plan/needs.ts";
import { mapWith } from "../steps.ts";

export const httpPost: NodeTranslator<"httpPost"> = {
  consumes: ["endpoint", "header", "codeField", "captureResponse", "timeout"],
  roles: (_node, { script }) => (script.estate.settings.redirectAlerts ? [] : ["acts"]),
  asks(node, { range, needs }, { task, roles }) {
    const reads = roles.has("acts") ? task.outbox.postReads(node) : undefined;
    const sent = reads ? [reads, { everyPoint: true, allFields: reads.data, allTags: reads.data }] : [];
    return [
      {
        range,
        needs: needing(withoutFields(needs, [node.props.codeField]), ...sent, {
          everyPoint: node.props.codeField !== "",
        }),
      },
    ];
  },
  translate(node, [flow], context) {
    const { task } = context;
    if (context.roles.has("acts") && task.outbox.postReads(node)) {
      if (flow.batches) {
        const rows = pipe(batchData(ordered(flow, context)).rows, call("limit", { n: int(1) }));
        task.outbox.post(node, rows, { point: batchViewOf(flow), data: () => column("_data") });
      } else task.outbox.post(node, flow.rows, { point: viewOf(flow), data: () => pointData(flow) });
    }
    const { codeField } = node.props;
    return codeField
      ? withFields(
          through(flow, [mapWith([[fieldColumn(flow, codeField), int(200)]])]),
          [[codeField, { types: INT }]],
          context,
        )
      : flow;
  },
};
