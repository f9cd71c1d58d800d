/** Conditions on time narrow the whole query's range wherever they stand in its `WHERE`, even under an `OR`. */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { notConverted } from "../../diagnostics/kinds/nodes.ts";
import type { QueryExpression } from "../../parse/influxql/tree.ts";
import type { Query } from "../operators.ts";
import { least, most, type Range } from "../timing.ts";
import { bare } from "./shape.ts";

const isTime = (expression: QueryExpression): boolean =>
  expression.kind === "name" && expression.name.toLowerCase() === "time";

/** From `now()`. */
function offsetOf(given: QueryExpression): bigint {
  const expression = bare(given);
  if (expression.kind === "call" && expression.name === "now") return 0n;
  if (
    expression.kind === "binary" &&
    expression.right.kind === "duration" &&
    "+-".includes(expression.operator)
  ) {
    return offsetOf(expression.left) + (expression.operator === "+" ? 1n : -1n) * expression.right.value;
  }
  throw new Refusal(notConverted(expression.span, "A time that is not reckoned from `now()`"));
}

/** The range, from the end of the period, and what is left of the condition. */
export function boundsOf({ select, period, offset }: Query): {
  range: Range;
  condition?: QueryExpression;
} {
  let [start, stop] = [-period.value, 0n];
  function rest(given: QueryExpression | undefined): QueryExpression | undefined {
    const condition = given && bare(given);
    if (condition?.kind !== "binary") return condition;
    const { operator } = condition;
    if (operator === "AND" || operator === "OR") {
      const [left, right] = [rest(condition.left), rest(condition.right)];
      return left && right ? { ...condition, left, right } : (left ?? right);
    }
    if (!isTime(condition.left) && !isTime(condition.right)) return condition;
    const time = offset + offsetOf(isTime(condition.left) ? condition.right : condition.left);
    const isLater = operator.startsWith(">") === isTime(condition.left);
    if (operator === "=" || isLater) start = most(start, operator.endsWith("=") ? time : time + 1n);
    if (operator === "=" || !isLater) stop = least(stop, operator.endsWith("=") ? time + 1n : time);
    return undefined;
  }
  const condition = rest(select.where);
  return { range: { start, stop, period: start === -period.value ? period : undefined }, condition };
}
