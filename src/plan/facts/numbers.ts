/** The names that a script is of no use without numbers in. */
import { numericReferences } from "../../expressions/lambdas/index.ts";
import type { Lambda } from "../../parse/expression.ts";
import { type Operator, takesAnyType } from "../operators.ts";
import type { Plan } from "../plan.ts";
import { lambdasOf } from "./demand.ts";

const inLambda = (lambda: Lambda): string[] => [
  ...numericReferences(lambda, "holds"),
  ...numericReferences(lambda),
];

function numbersOf(operator: Operator): string[] {
  switch (operator.kind) {
    case "filter":
    case "track":
      return operator.lambda ? inLambda(operator.lambda) : [];
    case "extend":
      return operator.lambdas.flatMap((lambda) => numericReferences(lambda));
    case "alert":
      return lambdasOf(operator).flatMap(inLambda);
    case "aggregate":
      return takesAnyType(operator.fn) ? [] : [operator.field];
    case "derivative":
    case "forecast":
      return [operator.field];
    default:
      return [];
  }
}

/** Under its own name, or with a join's prefix. */
export const isUsedAsNumber = (name: string, { steps }: Pick<Plan, "steps">): boolean =>
  steps.some(({ operator }) =>
    numbersOf(operator).some((each) => each === name || each.endsWith(`.${name}`)),
  );
