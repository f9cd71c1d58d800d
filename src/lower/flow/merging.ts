/** The order in which Kapacitor sees the points of groups that become one. */
import { mapWith } from "../../expressions/steps.ts";
import { groupId } from "../../expressions/templates/index.ts";
import type { Call } from "../../flux/tree.ts";
import { type Flow, isColumn, through, tickKey } from "./flow.ts";
import { viewOf } from "./view.ts";

/** Puts the id of each row's group in `_group`, where it outlasts the grouping. */
export const labellingGroups = (flow: Flow): Call => mapWith({ _group: groupId(viewOf(flow)) });

/** For a stream, before its grouping changes. What a query or a window gives at one time comes group by group. */
export function inArrivalOrder(flow: Flow): Flow {
  const { grouping, clock } = flow;
  if (isColumn(clock, "_time") || grouping.mixed) return flow;
  const groups = grouping.all ? ["_group"] : grouping.names;
  const order = [...new Set([...tickKey(flow), ...groups, ...flow.order])];
  return through(flow, grouping.all ? [labellingGroups(flow)] : [], {
    order,
    sorted: false,
  });
}
