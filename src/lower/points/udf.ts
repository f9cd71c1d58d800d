/** `@anomaly().field('x')` becomes `|> anomaly(field: "x")`, if the configuration supplies that Flux function. */
import { literalOf } from "../../expressions/literals.ts";
import { lib, namesExpr, opaque } from "../../expressions/steps.ts";
import { array, call, pipe, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Value } from "../../pipeline/value.ts";
import { namedFields } from "../../plan/needs.ts";
import type { Lowering } from "../context.ts";
import { namesOf, unknownFields } from "../flow/columns.ts";
import { ordered } from "../flow/layout.ts";

export const custom: Lowering<"custom"> = ({ mapping, options, gives }, [input], context) => {
  const { code, node } = context;
  code.supplied.push(mapping.source);

  const argument = (values: readonly Value[]): Expr => {
    const exprs = values.filter(literalOf).map((value) => code.argument(value));
    return exprs.length > 1 ? array(exprs) : (exprs[0] ?? TRUE);
  };
  const args = [...options].map(([name, values]) => [name, argument(values)] as const);
  const flow = ordered(input, context);
  const rows = code.define(`${node.name}Output`, pipe(flow.rows, call(mapping.function, args), opaque));
  const all = code.define(
    `${node.name}Fields`,
    pipe(rows, lib("otherColumns", { except: namesExpr(namesOf(flow.tags)) })),
  );
  const named = unknownFields(
    namedFields(context.needs).filter((name) => !flow.grouping.names.includes(name)),
  );
  const tags = { ...flow.tags, named: new Map([...flow.tags.named].filter(([name]) => !named.has(name))) };
  const batches = gives === "batch" ? flow.batches : undefined;
  return {
    ...flow,
    rows,
    fields: { named, all },
    tags,
    batches,
    grouped: false,
    sorted: false,
    distinctTimes: false,
  };
};
