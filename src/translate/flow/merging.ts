/** The order in which Kapacitor sees the points of groups that become one. */
import { mapWith } from "../steps.ts";
import { groupId } from "../templates/index.ts";
import { type Flow, isColumn, through } from "./flow.ts";
import { viewOf } from "./view.ts";

/** For a stream, before its grouping changes. What a query or a window gives at one time comes group by group. */
export function inArrivalOrder(flow: Flow): Flow {
  const { grouping, clock } = flow;
  if (isColumn(clock, "_time") || grouping.mixed) return flow;
  const groups = grouping.all ? ["_group"] : grouping.names;
  const order = [...new Set([...(isColumn(clock, "_tick") ? ["_tick"] : []), ...groups, ...flow.order])];
  return through(flow, grouping.all ? [mapWith({ _group: groupId(viewOf(flow)) })] : [], {
    order,
    sorted: false,
  });
}
