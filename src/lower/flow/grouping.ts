/** What a flow is grouped by, and how nodes change that. */
import { allSame, isAmong, lib } from "../../expressions/steps.ts";
import { pipe, ROW, strings } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Context } from "../context.ts";
import { changedList, mergedNames } from "./columns.ts";
import type { Flow, Grouping } from "./flow.ts";

/** Whether its points can fall in more than one group. */
export const hasGroups = ({ all, names, byMeasurement }: Grouping): boolean =>
  Boolean(all) || names.length > 0 || byMeasurement;

/** Those of the tags that the row `r` has. */
export const namesPresent = (names: Expr): Expr => lib("namesPresent", { r: ROW, names });

/** The same grouping, with another list of all its tags. */
export const relisted = (grouping: Grouping, all: Expr | undefined): Grouping => ({
  ...grouping,
  all,
  perRow: grouping.perRow && all && namesPresent(all),
});

export function groupedAlsoBy(flow: Flow, added: readonly string[], context: Context): Flow {
  const { grouping } = flow;
  const all = changedList(grouping.all, { add: added }, "Groups", context);
  const names = all ? grouping.names : [...new Set([...grouping.names, ...added])].sort();
  return { ...flow, grouping: { ...relisted(grouping, all), names }, grouped: false };
}

/** Inputs that are grouped differently can share a key if each has no tags but those that it is grouped by. */
export function mergedGrouping(flows: readonly Flow[], context: Context): Grouping {
  const groupings = flows.map(({ grouping }) => grouping);
  const [first] = groupings as [Grouping];
  const shared = {
    nullKeys: groupings.some(({ nullKeys }) => nullKeys),
    unsettled: groupings.find(({ unsettled }) => unsettled)?.unsettled,
  };
  const dimensions = groupings.map(({ all, names }) => all ?? strings(names));
  const agree = groupings.every(
    ({ byMeasurement, mixed }) => byMeasurement === first.byMeasurement && !mixed,
  );
  if (agree && allSame(dimensions)) return { ...first, ...shared };
  const isBare = ({ tags, grouping }: Flow): boolean =>
    tags.all
      ? tags.all === grouping.all
      : [...tags.named.keys()].every((name) => grouping.names.includes(name));
  if (!agree || !flows.every(isBare)) return { ...first, mixed: context.node.span };
  const all = mergedNames(dimensions, "Groups", context);
  return {
    ...shared,
    names: [],
    all,
    perRow: namesPresent(all),
    byMeasurement: first.byMeasurement,
  };
}

/** After `groupBy(*)`, a silent group may have tags that no point of this run has. `groups` has a table for every group. */
export function withTagsOf(groups: Expr, flow: Flow, { code, node }: Context): Flow {
  if (!flow.grouping.all) return flow;
  const all = code.define(`${node.name}Groups`, pipe(groups, lib("tagKeysOf")));
  const named = new Map(
    [...flow.tags.named].map(([name, entry]) => [name, { ...entry, only: entry.only && isAmong(name, all) }]),
  );
  return {
    ...flow,
    grouping: relisted(flow.grouping, all),
    tags: { named, all: flow.tags.all === flow.grouping.all ? all : flow.tags.all },
  };
}
