/** `|default().field('x', 0.0)` becomes `|> fill(column: "x", value: 0.0)`. */
import { fill, mapWith } from "../../expressions/steps.ts";
import { and, binary, column, exists, ifElse, pipe, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Scalar } from "../../pipeline/value.ts";
import type { Context, Lowering } from "../context.ts";
import { fieldColumn, withFields, withTags } from "../flow/columns.ts";
import { warnOfEmptyText } from "../flow/empty-text.ts";
import { type Flow, through } from "../flow/flow.ts";
import { groupedAlsoBy } from "../flow/grouping.ts";
import { throughHeads } from "../flow/layout.ts";
import { standIn } from "../flow/stand-in.ts";
import { has } from "../flow/view.ts";

function withField(flow: Flow, name: string, constant: Scalar, context: Context): Flow {
  const entry = flow.fields.named.get(name);
  if (!entry) {
    const set = mapWith([[fieldColumn(flow, name), context.code.argument(constant)]]);
    return withFields(through(flow, [set]), [[name, { types: [constant.kind] }]], context);
  }
  if (!entry.optional) return flow;
  const rows = context.code.shared(`${context.node.name}Input`, flow.rows);
  const { types, optional, apply } = standIn(rows, entry, constant, context);
  const filled = {
    ...flow,
    rows: apply((value) => pipe(rows, fill(entry.column, value))),
  };
  const result = withFields(
    filled,
    [[name, { types, optional, computed: entry.computed, sample: entry.sample, packed: entry.packed }]],
    context,
  );
  const named = new Map(result.fields.named);
  return {
    ...result,
    fields: { ...result.fields, named: named.set(name, { ...named.get(name)!, column: entry.column }) },
  };
}

function withTag(flow: Flow, name: string, value: Expr, context: Context): Flow {
  const entry = flow.tags.named.get(name);
  const own = column(name);
  const filled = entry ? ifElse(and(has(entry), exists(own), binary(own, "!=", str(""))), own, value) : value;
  warnOfEmptyText(filled, context.node.span, context);
  const step = mapWith([[name, filled]]);
  const result = withTags(through(flow, [step]), [name], context);
  if (!flow.batches) return result;
  if (flow.grouping.names.includes(name) || flow.grouping.all)
    return groupedAlsoBy(throughHeads(result, [step]), [name], context);
  return { ...result, batches: { ...flow.batches, ownTags: new Map(flow.batches.ownTags).set(name, value) } };
}

export const fillIn: Lowering<"fill"> = ({ fields, tags }, [input], context) => {
  const filled = [...fields].reduce((flow, [name, value]) => withField(flow, name, value, context), input);
  return [...tags].reduce(
    (flow, [name, value]) => withTag(flow, name, context.code.argument(value), context),
    filled,
  );
};
