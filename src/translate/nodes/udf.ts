/** `@anomaly().field('x')` becomes `|> anomaly(field: "x")`, if the configuration supplies that Flux function. */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { mappedFunction, userFunction } from "../../diagnostics/kinds/nodes.ts";
import { array, call, pipe, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Value } from "../../pipeline/value.ts";
import { namesOf, unknownFields } from "../flow/columns.ts";
import { ordered } from "../flow/layout.ts";
import type { NodeTranslator } from "../node.ts";
import { EVERYTHING, groupOnly, namedFields, needing } from "../plan/needs.ts";
import { lib, namesExpr, opaque } from "../../expressions/steps.ts";
import { literalOf } from "../../expressions/literals.ts";

export const udf: NodeTranslator<"udf"> = {
  coverage: { verdict: "partial", remark: "Approximate if the configuration maps it to a Flux function." },
  consumes: [],
  // It may have effects of its own.
  roles: ({ children }) => (children.length ? [] : ["shows"]),
  asks: (_node, { range, needs }) => [{ range, needs: needing(groupOnly(needs), EVERYTHING) }],
  translate(node, [input], context) {
    const { task, script } = context;
    const { udfs } = script.estate.settings;
    const mapping = Object.hasOwn(udfs, node.function) ? udfs[node.function] : undefined;
    if (!mapping) throw new Refusal(userFunction(node.span, node.function));
    context.report(mappedFunction(node.span, node.function, mapping.function));
    if (!task.supplied.includes(mapping.source)) task.supplied.push(mapping.source);

    const argument = (values: readonly Value[]): Expr => {
      const exprs = values.filter(literalOf).map((value) => task.argument(value));
      return exprs.length > 1 ? array(exprs) : (exprs[0] ?? TRUE);
    };
    const options = new Map(node.calls.map(({ name, args }) => [name, argument(args)]));
    const flow = ordered(input, context);
    const rows = task.define(
      `${node.name}Output`,
      pipe(flow.rows, call(mapping.function, [...options]), opaque),
    );
    const all = task.define(
      `${node.name}Fields`,
      pipe(rows, lib("otherColumns", { except: namesExpr(namesOf(flow.tags)) })),
    );
    const named = unknownFields(
      namedFields(context.needs).filter((name) => !flow.grouping.names.includes(name)),
    );
    const tags = { ...flow.tags, named: new Map([...flow.tags.named].filter(([name]) => !named.has(name))) };
    const batches = node.provides === "batch" ? flow.batches : undefined;
    return {
      ...flow,
      rows,
      fields: { named, all },
      tags,
      batches,
      grouped: false,
      sorted: false,
      stored: undefined,
      distinctTimes: false,
    };
  },
};
