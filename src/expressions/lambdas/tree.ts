/** What can be read off a lambda without translating it. */
import { type Expression, type Lambda, type Literal, operandsOf } from "../../parse/expression.ts";
import type { Reads } from "../row.ts";
import type { StatefulCall } from "./scope.ts";

export const isLiteral = (expression: Expression): expression is Literal =>
  "value" in expression && expression.kind !== "variable";

/** An expression and all within it. */
export const within = (expression: Expression): Expression[] => [
  expression,
  ...operandsOf(expression).flatMap(within),
];

export const withoutVariables = (expression: Expression): Expression =>
  expression.kind === "variable" ? withoutVariables(expression.value) : expression;

/** The fields and tags that a lambda names. `"time"` is always the point's time. */
export function lambdaReads(lambda: Lambda): Reads & { readonly references: readonly string[] } {
  const names = within(lambda.body).flatMap((each) => (each.kind === "reference" ? [each.name] : []));
  return { references: [...new Set(names)].filter((name) => name !== "time") };
}

const isStateful = (name: string): name is StatefulCall["name"] =>
  ["sigma", "count", "spread"].includes(name);

/** Each lambda has one memory per function name, and so has each use of a lambda var within it. */
export function statefulCalls(lambda: Lambda): StatefulCall[] {
  const calls: StatefulCall[] = [];
  let uses = 0;

  function visit(expression: Expression, use: number): void {
    const inner = expression.kind === "variable" && !isLiteral(expression.value) ? ++uses : use;
    for (const operand of operandsOf(expression)) visit(operand, inner);
    if (expression.kind !== "call" || !isStateful(expression.name)) return;
    const { name } = expression;
    calls.push({
      name,
      index: calls.length,
      memory: `${name}${use || ""}`,
      acrossGroups: use > 0,
      expression,
    });
  }

  visit(lambda.body, 0);
  return calls;
}

/** A copy in which no expression stands twice, as those of a lambda var that is used twice do. */
export function unshared(lambda: Lambda): Lambda {
  function copy(expression: Expression): Expression {
    switch (expression.kind) {
      case "variable":
        return { ...expression, value: copy(expression.value) };
      case "unary":
        return { ...expression, operand: copy(expression.operand) };
      case "binary":
        return { ...expression, left: copy(expression.left), right: copy(expression.right) };
      case "call":
        return { ...expression, args: expression.args.map(copy) };
      default:
        return expression;
    }
  }
  return { ...lambda, body: copy(lambda.body) };
}

/** The field or tag that a lambda gives as it is. */
export function copiedName(lambda: Lambda | undefined): string | undefined {
  const body = lambda && withoutVariables(lambda.body);
  return body?.kind === "reference" ? body.name : undefined;
}
