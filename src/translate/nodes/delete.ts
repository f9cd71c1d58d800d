/** `|delete()` takes names out of what later nodes see. Groups that differed only in a deleted tag become one. */
import { ROW } from "../../flux/build.ts";
import { changedList, without } from "../flow/columns.ts";
import { through } from "../flow/flow.ts";
import { groupKey, grouped } from "../flow/layout.ts";
import { inArrivalOrder } from "../flow/merging.ts";
import { viewOf } from "../flow/view.ts";
import type { NodeTranslator } from "../node.ts";
import { needing } from "../plan/needs.ts";
import { group, lib, mapWith } from "../steps.ts";
import { groupId } from "../templates/index.ts";

export const deletion: NodeTranslator<"delete"> = {
  consumes: ["field", "tag"],
  asks: (_node, { range, needs }) => [{ range, needs: needing(needs) }],
  translate({ props: { field, tag } }, [input], context) {
    const { grouping, batches } = input;
    const rest = (flow = input) => ({
      ...without(without(flow, "fields", field, context), "tags", tag, context),
      stored: undefined,
    });
    if (!tag.some((name) => grouping.all || grouping.names.includes(name)))
      return tag.length ? { ...rest(), tagsInKey: false } : rest();

    // Batches stay apart even where their groups become one.
    const labelled = batches
      ? through(grouped(input, context), [mapWith({ _group: groupId(viewOf(input)) })], {
          order: [...new Set([...batches.order, "_group", ...input.order])],
        })
      : inArrivalOrder(input);
    const all = changedList(grouping.all, { remove: tag }, "Groups", context);
    const perRow = grouping.perRow && all && lib("namesPresent", { r: ROW, names: all });
    const regrouped = {
      ...rest(labelled),
      grouping: {
        ...grouping,
        names: grouping.names.filter((name) => !tag.includes(name)),
        all,
        perRow,
        unsettled: input.held ? context.node.span : grouping.unsettled,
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
  },
};
