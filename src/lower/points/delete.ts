/** `|delete()` takes names out of what later nodes see. Groups that differed only in a deleted tag become one. */
import { group } from "../../expressions/steps.ts";
import type { Lowering } from "../context.ts";
import { changedList, without } from "../flow/columns.ts";
import { through } from "../flow/flow.ts";
import { relisted } from "../flow/grouping.ts";
import { grouped, groupKey } from "../flow/layout.ts";
import { inArrivalOrder, labellingGroups } from "../flow/merging.ts";

export const deletion: Lowering<"drop"> = ({ fields: field, tags: tag }, [input], context) => {
  const { grouping } = input;
  const batches = input.batches && {
    ...input.batches,
    ownTags: new Map([...(input.batches.ownTags ?? [])].filter(([name]) => !tag.includes(name))),
  };
  const rest = (flow = input) => ({
    ...without(without(flow, "fields", field, context), "tags", tag, context),
    batches,
  });
  if (!tag.some((name) => grouping.all || grouping.names.includes(name)))
    return tag.length ? { ...rest(), tagsInKey: false } : rest();

  // Batches stay apart even where their groups become one.
  const labelled = batches
    ? through(grouped(input, context), [labellingGroups(input)], {
        order: [...new Set([...batches.order, "_group", ...input.order])],
      })
    : inArrivalOrder(input);
  const all = changedList(grouping.all, { remove: tag }, "Groups", context);
  const regrouped = {
    ...rest(labelled),
    grouping: {
      ...relisted(grouping, all),
      names: grouping.names.filter((name) => !tag.includes(name)),
      unsettled: context.inputs[0]!.held ? context.node.span : grouping.unsettled,
    },
    batches: batches && {
      ...batches,
      key: [...batches.key, "_group"],
      order: [...batches.order, "_group"],
      heads: undefined,
    },
    tagsInKey: false,
    distinctTimes: Boolean(batches) && input.distinctTimes,
    pulses: undefined,
    deletions: undefined,
  };
  return batches
    ? through(regrouped, [group(groupKey(regrouped, ...regrouped.batches!.key))], { sorted: false })
    : { ...regrouped, grouped: false };
};
