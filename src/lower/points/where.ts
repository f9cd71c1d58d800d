/** `|where(lambda: "load" > 4)` becomes `|> filter(fn: (r) => r.load > 4)`. */
import { translateCondition } from "../../expressions/lambdas/index.ts";
import { withoutVariables } from "../../expressions/lambdas/tree.ts";
import { filter } from "../../expressions/steps.ts";
import { FALSE } from "../../flux/build.ts";
import type { Expression, Lambda } from "../../parse/expression.ts";
import type { Lowering } from "../context.ts";
import { type Flow, through } from "../flow/flow.ts";
import { withLambdaMemory } from "../flow/lambdas.ts";
import { keepingHeads } from "../flow/layout.ts";

/** Whether a condition holds only where a name is one of some texts that are not empty. */
function pins(given: Expression, name: string): boolean {
  const expression = withoutVariables(given);
  if (expression.kind !== "binary") return false;
  const [left, right] = [withoutVariables(expression.left), withoutVariables(expression.right)];
  if (expression.operator === "AND") return pins(left, name) || pins(right, name);
  if (expression.operator === "OR") return pins(left, name) && pins(right, name);
  const isName = left.kind === "reference" && left.name === name;
  return expression.operator === "==" && isName && right.kind === "string" && right.value !== "";
}

function withRequiredTags(flow: Flow, { body }: Lambda): Flow {
  const named = [...flow.tags.named].map(([name, tag]) => {
    const isRequired = !tag.only && !flow.fields.named.has(name) && pins(body, name);
    return [name, isRequired ? { column: tag.column, types: tag.types, optional: false } : tag] as const;
  });
  return { ...flow, tags: { ...flow.tags, named: new Map(named) } };
}

export const where: Lowering<"filter"> = ({ lambda, part, acrossGroups }, [input], context) => {
  if (!lambda) return through(input, filter(FALSE));
  const { flow, scope } = withLambdaMemory(keepingHeads(input, context), lambda, context, {
    part,
    acrossGroups,
  });
  const passed = through(flow, filter(translateCondition(lambda, scope).holds));
  // A batch outlives its points, and keeps its tags.
  return flow.batches ? passed : withRequiredTags(passed, lambda);
};
