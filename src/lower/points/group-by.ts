/** `|groupBy('host')` changes what later nodes group by. The tables are regrouped when one of them needs it. */
import { deletionIgnored } from "../../diagnostics/kinds/arrival.ts";
import type { Lowering } from "../context.ts";
import { changedList } from "../flow/columns.ts";
import type { Grouping } from "../flow/flow.ts";
import { namesPresent } from "../flow/grouping.ts";
import { warnOfFirstName } from "../flow/layout.ts";
import { inArrivalOrder } from "../flow/merging.ts";

export const regroup: Lowering<"group"> = ({ dimensions, exclude, byMeasurement }, [flow], context) => {
  const { span } = context.node;
  const before = flow.grouping;
  const all =
    dimensions === "*" ? changedList(flow.tags.all, { remove: exclude }, "Groups", context) : undefined;
  const named =
    dimensions !== "*"
      ? dimensions
      : all
        ? []
        : [...flow.tags.named.keys()].filter((name) => !exclude.includes(name));
  const names = [...new Set(named)].sort();
  const keepsApart = all
    ? !exclude.length
    : !before.all && before.names.every((name) => names.includes(name));
  const isSame =
    !before.mixed && (all ? all === before.all : !before.all && names.join() === before.names.join());
  const hasTwins = flow.batches?.key.includes("_group");
  if (isSame && !hasTwins && (before.byMeasurement || !byMeasurement)) return flow;
  if (flow.deletions)
    context.report(deletionIgnored(span, "the task still remembers the groups that this node makes"));

  const grouping: Grouping = {
    names,
    all,
    perRow: all && namesPresent(all),
    byMeasurement: before.byMeasurement || byMeasurement,
    nullKeys: before.nullKeys || !flow.tagsInKey,
    unsettled: context.inputs[0]!.held && !keepsApart ? span : before.unsettled,
  };
  if (flow.batches) warnOfFirstName({ ...flow, grouping }, context);
  // Batches of one time become one, whichever input or measurement they came from.
  const kept = (columns: readonly string[]): string[] =>
    columns.filter((name) => ["_tick", "_end", "_name"].includes(name));
  const batches = flow.batches && {
    time: flow.batches.time,
    key: kept(flow.batches.key),
    order: kept(flow.batches.order),
  };
  const merging = batches || keepsApart ? flow : inArrivalOrder(flow);
  const ties = hasTwins ? ["_group"] : keepsApart ? [] : before.names;
  const order = batches ? [...batches.order, "_time", ...ties] : merging.order;
  const distinctTimes = flow.distinctTimes && keepsApart;
  return {
    ...merging,
    grouping,
    batches,
    order,
    distinctTimes,
    grouped: false,
    pulses: undefined,
    deletions: undefined,
  };
};
