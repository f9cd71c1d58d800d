/** An event's previous level is that of the last event sent with its id, which is not always the group's level before. */
import { binary, column, ifElse, pipe, ROW, str, strings } from "../../../flux/build.ts";
import type { Expr } from "../../../flux/tree.ts";
import type { NodeOf } from "../../../pipeline/graph.ts";
import type { Flow } from "../../flow/flow.ts";
import { remember, stateNode } from "../../flow/memory.ts";
import type { Context } from "../../node.ts";
import {
  drop,
  filter,
  group,
  lacks,
  lib,
  mapWith,
  merged,
  sort,
  toInt,
  toText,
} from "../../../expressions/steps.ts";
import { readsOf, translateTemplate } from "../../../expressions/templates/index.ts";
import { isInhibited } from "./inhibition.ts";
import { OK, RANK } from "./levels.ts";

/** Whether each group has one id, and each id one group. */
function hasIdPerGroup({ props }: NodeOf<"alert">, { grouping, measurement }: Flow): boolean {
  let readsGroup = false;
  const { tags = [], allTags } = readsOf((row) => {
    const point = { ...row, dimensions: () => ((readsGroup = true), row.dimensions()) };
    translateTemplate(props.id, { kind: "id", point, taskName: ROW, report() {} });
  });
  if (!measurement || allTags) return false;
  if (grouping.all) return readsGroup;
  return (
    tags.every((name) => grouping.names.includes(name)) &&
    (readsGroup || grouping.names.every((name) => tags.includes(name)))
  );
}

/** The events, with the rank of each one's previous level in `_before`. */
export function withPreviousLevels(events: Flow, node: NodeOf<"alert">, context: Context): Expr {
  const hidesEvents = node.props.noRecoveries || node.props.flapping || isInhibited(node, context.script);
  if (!hidesEvents && hasIdPerGroup(node, events)) return events.rows;
  const recalled = pipe(
    lib("recall", { node: stateNode(context, "sent") }),
    mapWith({ _rank: toInt(column("_saved")) }),
  );
  const steps = [
    mapWith({ _match: lib("asTagValue", { text: column("_id") }) }),
    drop("_saved"),
    group(strings(["_match"])),
    merged(recalled),
    sort(events.order),
    lib("withSteps"),
  ];
  const rows = context.task.define(`${node.name}ById`, pipe(events.rows, ...steps));
  remember({ ...events, rows }, ifElse(binary(RANK, "==", OK), str(""), toText(RANK)), context, "sent");
  return pipe(rows, ...filter(lacks("_saved")), mapWith({ _before: binary(RANK, "-", column("_step")) }));
}
