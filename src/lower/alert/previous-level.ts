/** An event's previous level is that of the last event sent with its id, which is not always the group's level before. */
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
} from "../../expressions/steps.ts";
import { binary, column, ifElse, pipe, str, strings } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { templateNeeds } from "../../parse/template/needs.ts";
import type { Alert } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import { type Flow, through } from "../flow/flow.ts";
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
  const state = ifElse(binary(RANK, "==", OK), str(""), toText(RANK));
  const { rows } = remembered(through(events, steps), { state, part: "sent" }, context);
  return pipe(rows, ...filter(lacks("_saved")), mapWith({ _before: binary(RANK, "-", column("_step")) }));
}
