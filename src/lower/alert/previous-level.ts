/** An event's previous level is that of the last event sent with its id, which is not always the group's level before. */
import { lib } from "../../expressions/steps.ts";
import { pipe } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { templateNeeds } from "../../parse/template/needs.ts";
import type { Alert } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import type { Flow } from "../flow/flow.ts";
import { orderOf } from "../flow/layout.ts";
import { counting, stateNode } from "../flow/memory.ts";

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
  const args = {
    node: stateNode(context, "sent"),
    order: orderOf(events, context),
    counts: counting(events, context),
  };
  return pipe(events.rows, lib("withLastSent", args));
}
