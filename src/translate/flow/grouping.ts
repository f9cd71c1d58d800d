/** What a flow is grouped by, and how nodes change that. */
import { ROW, strings } from "../../flux/build.ts";
import { mergedNames } from "./columns.ts";
import type { Flow, Grouping } from "./flow.ts";
import type { Context } from "../node.ts";
import { allSame, lib } from "../steps.ts";

/** Inputs that are grouped differently can share a key if each has no tags but those that it is grouped by. */
export function mergedGrouping(flows: readonly Flow[], context: Context): Grouping {
  const [first] = flows.map(({ grouping }) => grouping) as [Grouping];
  const groupings = flows.map(({ grouping }) => grouping);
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
    perRow: lib("namesPresent", { r: ROW, names: all }),
    byMeasurement: first.byMeasurement,
  };
}
