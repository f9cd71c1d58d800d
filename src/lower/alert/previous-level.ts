/** An event's previous level is that of the last event sent with its id, which is not always the group's level before. */
import { lib, toText } from "../../expressions/steps.ts";
import { binary, ifElse, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { templateNeeds } from "../../parse/template/needs.ts";
import type { Alert } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import { type Flow, through } from "../flow/flow.ts";
import { orderOf } from "../flow/layout.ts";
import { remembered, stateNode } from "../flow/memory.ts";
import { OK, RANK } from "./ranks.ts";

/** Whether each group has one id, and each id one group. */
function hasIdPerGroup({ id }: Alert, { grouping, measurement }: Flow): boolean {
  const { tags, allTags, members } = templateNeeds(id);
  const readsGroup = members.has("Group");
  if (!measurement || allTags) return false;
  if (grouping.all) return readsGroup;
  return (
    tags.every((name) => grouping.names.includes(name)) &&
    (readsGroup || grouping.names.every((name) => tags.includes(name)))
  );
}

/** The events, with the rank of each one's previous level in `_before`. */
export function withPreviousLevels(events: Flow, alert: Alert, context: Context): Expr {
  const hidesEvents = alert.noRecoveries || alert.flapping || alert.inhibitedBy.length > 0;
  if (!hidesEvents && hasIdPerGroup(alert, events)) return events.rows;
  const recalling = lib("withLastSent", { node: stateNode(context, "sent"), order: orderOf(events, context) });
  const state = ifElse(binary(RANK, "==", OK), str(""), toText(RANK));
  return remembered(through(events, [recalling]), { state, part: "sent" }, context).rows;
}
