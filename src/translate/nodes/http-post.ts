/** `|httpPost(url)` sends each point or batch, after the task has saved all that it saves. */
import { postNeeds, storing } from "../../delivery/index.ts";
import { call, column, int, pipe, strings } from "../../flux/build.ts";
import { fieldColumn, withFields } from "../flow/columns.ts";
import { INT, through } from "../flow/flow.ts";
import { ordered } from "../flow/layout.ts";
import { batchViewOf, viewOf } from "../flow/view.ts";
import { batchData, pointData } from "../flow/data.ts";
import type { NodeTranslator } from "../node.ts";
import { needing, withoutFields } from "../plan/needs.ts";
import { lib, mapWith } from "../../expressions/steps.ts";

export const httpPost: NodeTranslator<"httpPost"> = {
  consumes: ["endpoint", "header", "codeField", "captureResponse", "timeout"],
  roles: (_node, { script }) => (script.estate.settings.redirectAlerts ? [] : ["acts"]),
  asks(node, { range, needs }, { script, roles }) {
    const reads = roles.has("acts") ? postNeeds(node, script) : undefined;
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
    const { task, script, stateKey } = context;
    if (context.roles.has("acts") && postNeeds(node, script)) {
      const each = flow.batches
        ? pipe(batchData(ordered(flow, context)).rows, call("limit", { n: int(1) }))
        : flow.rows;
      const rows = task.define(
        `${node.name}Rows`,
        pipe(
          each,
          mapWith({ _arrival: flow.clock }),
          lib("inOneTable", { order: strings(["_arrival", "_time"]) }),
        ),
      );
      const view = flow.batches
        ? { point: batchViewOf(flow), data: () => column("_data") }
        : { point: viewOf(flow), data: () => pointData(flow) };
      const telling = { node, name: stateKey.replace(/~.*/, ""), view, rows };
      task.save(`${node.name}Stored`, pipe(rows, ...storing(telling, task.delivering)));
      task.tellings.push(telling);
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
