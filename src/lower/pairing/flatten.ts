/** `|flatten().on('cpu')` makes one point of those of a group and time, with a tag's value in each field's name. */
import { drop, filter, group, lib, mapWith, namesAnd, namesExpr, sort } from "../../expressions/steps.ts";
import { joined } from "../../expressions/templates/index.ts";
import { and, column, FALSE, pipe, str } from "../../flux/build.ts";
import { namedFields } from "../../plan/needs.ts";
import type { Lowering } from "../context.ts";
import { columnsOf, groupTags, unknownFields } from "../flow/columns.ts";
import { through, tickKey } from "../flow/flow.ts";
import { gathered } from "../flow/gathering.ts";
import { groupKey, keepingHeads } from "../flow/layout.ts";
import { has } from "../flow/view.ts";

export const flatten: Lowering<"flatten"> = (
  { on, delimiter, tolerance, dropOriginalFieldName },
  [input],
  context,
) => {
  const { name } = context.node;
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
  const values = context.code.define(`${name}Values`, pipe(flow.rows, ...steps));
  const all = context.code.define(`${name}Fields`, pipe(values, lib("namesIn", { column: str("_field") })));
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
  };
};
