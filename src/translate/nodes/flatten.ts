/** `|flatten().on('cpu')` makes one point of those of a group and time, with a tag's value in each field's name. */
import { and, column, FALSE, pipe, str } from "../../flux/build.ts";
import { columnsOf, groupTags, unknownFields } from "../flow/columns.ts";
import { through, tickKey } from "../flow/flow.ts";
import { groupKey, keepingHeads } from "../flow/layout.ts";
import { has } from "../flow/view.ts";
import type { NodeTranslator } from "../node.ts";
import { gathered, gatheredDemand, gatheredTiming } from "../plan/gathering.ts";
import { groupOnly, namedFields, needing } from "../plan/needs.ts";
import { drop, filter, group, lib, mapWith, namesAnd, namesExpr, sort } from "../../expressions/steps.ts";
import { joined } from "../../expressions/templates/index.ts";

export const flatten: NodeTranslator<"flatten"> = {
  consumes: ["on", "delimiter", "tolerance", "dropOriginalFieldName"],
  timing: ({ props, wants }, [input], surroundings) =>
    wants === "batch" ? input! : gatheredTiming(input!, props.tolerance, surroundings),
  asks({ props, wants }, { range, needs }, { timing }) {
    const asked = needing({ ...groupOnly(needs), tags: needs.tags }, { sureTags: props.on, allFields: true });
    return [
      wants === "batch" ? { range, needs: asked } : gatheredDemand(range, asked, props.tolerance, timing),
    ];
  },
  translate({ props: { on, delimiter, tolerance, dropOriginalFieldName }, name }, [input], context) {
    const tagged = and(
      ...on.map((tag) => (input.tags.named.has(tag) ? has(input.tags.named.get(tag)!) : FALSE)),
    );
    const stamped = through(keepingHeads(input, context), [
      ...filter(tagged),
      ...(tolerance ? [sort(["_time"])] : []),
    ]);
    const flow = gathered(stamped, tolerance, context.range, context.timing);
    const parts = [
      ...on.map((tag) => lib("orEmpty", { v: column(tag) })),
      ...(dropOriginalFieldName ? [] : [column("_field")]),
    ];
    const key = groupKey(
      flow,
      ...new Set([...tickKey(flow), ...(flow.batches?.key ?? []), ...(flow.measurement ? [] : ["_name"])]),
    );
    const loose = flow.grouping.all ? [] : on.filter((tag) => !flow.grouping.names.includes(tag));
    const steps = [
      lib("prefixedValues", {
        prefix: str(""),
        key: namesAnd(key, on),
        fields: namesExpr(columnsOf(flow.fields)),
      }),
      mapWith({ _field: joined(parts, delimiter) }),
      group(namesAnd(key, ["_field"])),
      ...(loose.length ? [drop(...loose)] : []),
    ];
    const values = context.task.define(`${name}Values`, pipe(flow.rows, ...steps));
    const all = context.task.define(`${name}Fields`, pipe(values, lib("namesIn", { column: str("_field") })));
    const tags = groupTags(flow);
    return {
      ...flow,
      rows: pipe(values, lib("sideBySide")),
      fields: {
        named: unknownFields(namedFields(context.needs).filter((field) => !tags.named.has(field))),
        all,
      },
      tags,
      order: [...(flow.batches?.order ?? tickKey(flow)), "_time"],
      grouped: Boolean(flow.batches) && Boolean(flow.measurement),
      sorted: false,
      distinctTimes: true,
      origins: undefined,
      stored: undefined,
    };
  },
};
