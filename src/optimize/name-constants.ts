/** A threshold or a period may come to stand in several places in a task. With a name, it is changed in one. */
import { isLiteral } from "../expressions/lambdas/tree.ts";
import type { Expression, Lambda, Literal } from "../parse/expression.ts";
import type { Variable } from "../pipeline/graph.ts";
import type { Duration, Operator } from "../plan/operators.ts";
import { mapSteps, type Plan } from "../plan/plan.ts";

const COMPARISONS = ["<", "<=", ">", ">=", "==", "!="];

/** A number that the script has written in place, perhaps with a sign. */
function numberIn(expression: Expression): Literal | undefined {
  if (expression.kind === "unary" && expression.operator === "-") {
    const inner = numberIn(expression.operand);
    return inner?.kind === "int" || inner?.kind === "float"
      ? ({ ...inner, value: -inner.value } as Literal)
      : undefined;
  }
  return isLiteral(expression) && (expression.kind === "int" || expression.kind === "float")
    ? expression
    : undefined;
}

export function nameConstants(plan: Plan): Plan {
  const added = new Map<object, Variable>();
  const taken = new Set(plan.variables.map(({ name }) => name));

  /** `written` is the constant in the script, which several steps may share. */
  function nameOf(written: object, value: Literal, wanted: string): string {
    if (!added.has(written)) {
      let name = wanted;
      for (let count = 2; taken.has(name); count++) name = `${wanted}${count}`;
      taken.add(name);
      added.set(written, { name, value, comment: [], span: value.span });
    }
    return added.get(written)!.name;
  }

  function withNames(expression: Expression, wanted: string): Expression {
    const inner = (each: Expression): Expression => withNames(each, wanted);
    if (expression.kind === "variable") return { ...expression, value: inner(expression.value) };
    if (expression.kind === "unary") return { ...expression, operand: inner(expression.operand) };
    if (expression.kind !== "binary") return expression;
    const { left, right, operator } = expression;
    if (!COMPARISONS.includes(operator)) return { ...expression, left: inner(left), right: inner(right) };
    const bound = (side: Expression): Expression => {
      const value = numberIn(side);
      return value ? { kind: "variable", name: nameOf(side, value, wanted), value, span: side.span } : side;
    };
    return { ...expression, left: bound(left), right: bound(right) };
  }

  const lambda = (given: Lambda, wanted: string): Lambda => ({
    ...given,
    body: withNames(given.body, wanted),
  });
  const period = (given: Duration): Duration =>
    given.variable ? given : { ...given, variable: nameOf(given, given, "period") };

  function named(operator: Operator): Operator {
    switch (operator.kind) {
      case "alert":
        return {
          ...operator,
          levels: operator.levels.map((level) => ({ ...level, reach: lambda(level.reach, level.name) })),
        };
      case "track":
        return { ...operator, lambda: lambda(operator.lambda, "threshold") };
      case "window":
        return operator.period.value > operator.every
          ? { ...operator, period: period(operator.period) }
          : operator;
      case "query":
        return { ...operator, period: period(operator.period) };
      default:
        return operator;
    }
  }

  const { steps } = mapSteps(plan, (step) => ({
    ...step,
    operator: named(step.operator),
    range: step.range.period ? { ...step.range, period: period(step.range.period) } : step.range,
  }));
  return { ...plan, steps, variables: [...plan.variables, ...added.values()] };
}
