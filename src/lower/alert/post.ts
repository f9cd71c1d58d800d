/** `|httpPost(url)` sends each point or batch, after the task has saved all that it saves. */
import { mapWith, numbered, sort, ungroup } from "../../expressions/steps.ts";
import { call, column, int, pipe } from "../../flux/build.ts";
import type { Lowering } from "../context.ts";
import { fieldColumn, withFields } from "../flow/columns.ts";
import { batchData, pointData } from "../flow/data.ts";
import { INT, through } from "../flow/flow.ts";
import { ordered } from "../flow/layout.ts";
import { batchViewOf, viewOf } from "../flow/view.ts";
import { later } from "../time.ts";
import { handOver } from "./hand-over.ts";

export const post: Lowering<"post"> = ({ told, sent, codeField }, [flow], context) => {
  const { node, roles, timing } = context;
  if (roles.has("acts") && sent) {
    const each = flow.batches
      ? pipe(batchData(ordered(flow, context)).rows, call("limit", { n: int(1) }))
      : flow.rows;
    const rows = pipe(
      each,
      mapWith({ _arrival: later(flow.clock, timing.lag) }),
      ungroup,
      sort(["_arrival", "_time"]),
      numbered("_n"),
    );
    const view = flow.batches
      ? { point: batchViewOf(flow), data: () => column("_data") }
      : { point: viewOf(flow), data: () => pointData(flow) };
    handOver(rows, { node: told, name: node.name, view }, context);
  }
  if (!codeField) return flow;
  const answered = through(flow, [mapWith([[fieldColumn(flow, codeField), int(200)]])]);
  return withFields(answered, [[codeField, { types: INT }]], context);
};
