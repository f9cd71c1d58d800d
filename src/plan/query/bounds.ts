/** Conditions on time narrow the whole query's range wherever they stand in its `WHERE`, even under an `OR`. */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { badSelect, notConverted } from "../../diagnostics/kinds/nodes.ts";
import type { QueryExpression } from "../../parse/influxql/tree.ts";
import type { Query } from "../operators.ts";
import { least, most, type Range } from "../timing.ts";
import { bare } from "./shape.ts";

const isTime = (expression: QueryExpression): boolean =>
  expression.kind === "name" && expression.name.toLowerCase() === "time";

/** Times that a query gives outright, in nanoseconds since 1970. */
export interface FixedBounds {
  readonly start?: bigint;
  readonly stop?: bigint;
}

const WRITTEN_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d:\d\d)(?:\.(\d{1,9}))?(Z|[+-]\d\d:\d\d)?)?$/;

function millisAhead(millis: number, timeZone: string): number {
  const shown = new Date(millis).toLocaleString("sv", { timeZone });
  return Date.parse(`${shown.replace(" ", "T")}Z`) - millis;
}

/** One with no zone of its own is in the query's. */
function writtenTime(text: string, timeZone = "UTC"): bigint | undefined {
  const [, day, clock = "00:00:00", fraction = "", zone] = WRITTEN_TIME.exec(text) ?? [];
  const read = Date.parse(`${day}T${clock}${zone ?? "Z"}`);
  if (Number.isNaN(read)) return undefined;
  const millis = zone ? read : read - millisAhead(read - millisAhead(read, timeZone), timeZone);
  return BigInt(millis) * 1_000_000n + BigInt(fraction.padEnd(9, "0"));
}

/** From `now()`, unless it `isFixed`. */
function instantOf(given: QueryExpression, timeZone: string | undefined): { at: bigint; isFixed: boolean } {
  const expression = bare(given);
  if (expression.kind === "call" && expression.name === "now") return { at: 0n, isFixed: false };
  if (expression.kind === "int" || expression.kind === "duration")
    return { at: expression.value, isFixed: true };
  if (expression.kind === "float") return { at: BigInt(Math.trunc(expression.value)), isFixed: true };
  if (expression.kind === "string") {
    const at = writtenTime(expression.value, timeZone);
    if (at === undefined)
      throw new Refusal(badSelect(expression.span, `'${expression.value}' is not a time`));
    return { at, isFixed: true };
  }
  if (expression.kind === "binary" && "+-".includes(expression.operator)) {
    const [left, right] = [instantOf(expression.left, timeZone), instantOf(expression.right, timeZone)];
    if (right.isFixed) return { ...left, at: left.at + (expression.operator === "+" ? right.at : -right.at) };
  }
  throw new Refusal(notConverted(expression.span, "This way of giving a time"));
}

/** The range, from the end of the period, and what is left of the condition. */
export function boundsOf({ select, period, offset }: Pick<Query, "select" | "period" | "offset">): {
  range: Range;
  fixed: FixedBounds;
  condition?: QueryExpression;
} {
  const moving = { starts: [-period.value], stops: [0n] };
  const fixed: typeof moving = { starts: [], stops: [] };
  function rest(given: QueryExpression | undefined): QueryExpression | undefined {
    const condition = given && bare(given);
    if (condition?.kind !== "binary") return condition;
    const { operator } = condition;
    if (operator === "AND" || operator === "OR") {
      const [left, right] = [rest(condition.left), rest(condition.right)];
      return left && right ? { ...condition, left, right } : (left ?? right);
    }
    if (!isTime(condition.left) && !isTime(condition.right)) return condition;
    const { at, isFixed } = instantOf(
      isTime(condition.left) ? condition.right : condition.left,
      select.timeZone,
    );
    const [time, { starts, stops }] = isFixed ? [at, fixed] : [offset + at, moving];
    const isLater = operator.startsWith(">") === isTime(condition.left);
    if (operator === "=" || isLater) starts.push(operator.endsWith("=") ? time : time + 1n);
    if (operator === "=" || !isLater) stops.push(operator.endsWith("=") ? time + 1n : time);
    return undefined;
  }
  const condition = rest(select.where);
  const [start, stop] = [most(...moving.starts), least(...moving.stops)];
  return {
    range: { start, stop, period: start === -period.value ? period : undefined },
    fixed: {
      start: fixed.starts.length ? most(...fixed.starts) : undefined,
      stop: fixed.stops.length ? least(...fixed.stops) : undefined,
    },
    condition,
  };
}
