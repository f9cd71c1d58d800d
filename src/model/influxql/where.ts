/** `WHERE`. Conditions on time narrow the whole query's range wherever they stand, even under an `OR`. */
import type { QueryExpression } from "../../parse/influxql/tree.ts";
import { MILLISECOND } from "../go/time.ts";
import { raise } from "../go/values.ts";
import type { Row } from "../messages.ts";
import { evaluate, isField, readName, type Schema } from "./expression.ts";

export interface Bounds {
  /** Inclusive. */
  readonly starts: bigint[];
  /** Exclusive. */
  readonly stops: bigint[];
}

const isTime = (expression: QueryExpression): boolean =>
  expression.kind === "name" && expression.name.toLowerCase() === "time";

function instant(expression: QueryExpression, now: bigint): bigint {
  if (expression.kind === "parentheses") return instant(expression.inner, now);
  if (expression.kind === "binary" && (expression.operator === "+" || expression.operator === "-")) {
    return (
      instant(expression.left, now) +
      (expression.operator === "+" ? 1n : -1n) * instant(expression.right, now)
    );
  }
  const value = evaluate(expression, (leaf) => (leaf.name === "now" ? now : null));
  if (typeof value === "bigint") return value;
  const millis = typeof value === "string" ? Date.parse(value.includes(" ") ? `${value}Z` : value) : NaN;
  return Number.isNaN(millis)
    ? raise("time is compared with something that is not a time")
    : BigInt(millis) * MILLISECOND;
}

/** Adds the condition's bounds on time to `bounds`, and gives what is left of it. */
export function takeBounds(
  condition: QueryExpression | undefined,
  now: bigint,
  bounds: Bounds,
): QueryExpression | undefined {
  if (condition?.kind === "parentheses") return takeBounds(condition.inner, now, bounds);
  if (condition?.kind !== "binary") return condition;
  const { operator } = condition;
  if (operator === "AND" || operator === "OR") {
    const [left, right] = [takeBounds(condition.left, now, bounds), takeBounds(condition.right, now, bounds)];
    return left && right ? { ...condition, left, right } : (left ?? right);
  }
  if (!isTime(condition.left) && !isTime(condition.right)) return condition;
  if (!["=", "<", "<=", ">", ">="].includes(operator)) raise(`time cannot be compared by ${operator}`);
  const time = instant(isTime(condition.left) ? condition.right : condition.left, now);
  const isLater = operator.startsWith(">") === isTime(condition.left);
  if (operator === "=" || isLater) bounds.starts.push(operator.endsWith("=") ? time : time + 1n);
  if (operator === "=" || !isLater) bounds.stops.push(operator.endsWith("=") ? time + 1n : time);
  return undefined;
}

/** A name that is not one of the measurement's fields is a tag, and a tag that a series lacks is empty. */
export const passes = (condition: QueryExpression | undefined, row: Row, schema: Schema): boolean =>
  !condition ||
  evaluate(condition, (leaf) =>
    leaf.kind === "name" ? (readName(leaf, row, schema) ?? (isField(leaf, schema) ? null : "")) : null,
  ) === true;
