/** `WHERE`. Conditions on time narrow the whole query's range wherever they stand, even under an `OR`. */
import type { QueryExpression } from "../../parse/influxql/tree.ts";
import { MILLISECOND, MINUTE, Time, zoneOffset } from "../go/time.ts";
import { raise } from "../go/values.ts";
import type { Row } from "../messages.ts";
import type { Referee } from "../types.ts";
import { evaluate, isField, readName, type Schema } from "./expression.ts";

export interface Bounds {
  /** Inclusive. */
  readonly starts: bigint[];
  /** Exclusive. */
  readonly stops: bigint[];
}

interface Clock {
  readonly now: bigint;
  /** That of a time which names none. */
  readonly timeZone?: string;
}

const isTime = (expression: QueryExpression): boolean =>
  expression.kind === "name" && expression.name.toLowerCase() === "time";

function instant(expression: QueryExpression, clock: Clock): bigint {
  if (expression.kind === "parentheses") return instant(expression.inner, clock);
  if (expression.kind === "binary" && (expression.operator === "+" || expression.operator === "-")) {
    return (
      instant(expression.left, clock) +
      (expression.operator === "+" ? 1n : -1n) * instant(expression.right, clock)
    );
  }
  const value = evaluate(expression, (leaf) => (leaf.name === "now" ? clock.now : null));
  if (typeof value === "bigint") return value;
  const millis = typeof value === "string" ? Date.parse(value.includes(" ") ? `${value}Z` : value) : NaN;
  if (Number.isNaN(millis)) return raise("time is compared with something that is not a time");
  const read = BigInt(millis) * MILLISECOND;
  const aheadAt = (time: bigint): bigint => BigInt(zoneOffset(new Time(time, clock.timeZone))) * MINUTE;
  return String(value).includes("T") ? read : read - aheadAt(read - aheadAt(read));
}

/** Adds the condition's bounds on time to `bounds`, and gives what is left of it. */
export function takeBounds(
  condition: QueryExpression | undefined,
  clock: Clock,
  bounds: Bounds,
): QueryExpression | undefined {
  if (condition?.kind === "parentheses") return takeBounds(condition.inner, clock, bounds);
  if (condition?.kind !== "binary") return condition;
  const { operator } = condition;
  if (operator === "AND" || operator === "OR") {
    const [left, right] = [
      takeBounds(condition.left, clock, bounds),
      takeBounds(condition.right, clock, bounds),
    ];
    return left && right ? { ...condition, left, right } : (left ?? right);
  }
  if (!isTime(condition.left) && !isTime(condition.right)) return condition;
  if (!["=", "<", "<=", ">", ">="].includes(operator)) raise(`time cannot be compared by ${operator}`);
  const time = instant(isTime(condition.left) ? condition.right : condition.left, clock);
  const isLater = operator.startsWith(">") === isTime(condition.left);
  if (operator === "=" || isLater) bounds.starts.push(operator.endsWith("=") ? time : time + 1n);
  if (operator === "=" || !isLater) bounds.stops.push(operator.endsWith("=") ? time + 1n : time);
  return undefined;
}

/** A name that is not one of the measurement's fields is a tag, and a tag that a series lacks is empty. */
export const passes = (
  condition: QueryExpression | undefined,
  row: Row,
  schema: Schema,
  referee?: Referee,
): boolean =>
  !condition ||
  evaluate(
    condition,
    (leaf) =>
      leaf.kind === "name" ? (readName(leaf, row, schema) ?? (isField(leaf, schema) ? null : "")) : null,
    referee,
  ) === true;
