/** InfluxQL's arithmetic and comparisons. Null is a value that is missing: arithmetic passes it on, and no comparison holds. */
import type { QueryExpression, QueryOperator } from "../../parse/influxql/tree.ts";
import { isNumeric, type Scalar } from "../functions/reducers.ts";
import { power, wrap } from "../go/numbers.ts";
import { matches, regex } from "../go/regex.ts";
import { TypedInt } from "../go/values.ts";
import type { Row } from "../messages.ts";
import type { Referee } from "../types.ts";
import type { Measurement } from "./database.ts";

export type Cell = Scalar | null;
export type Name = QueryExpression & { kind: "name" };
export type Call = QueryExpression & { kind: "call" };
export type Schema = Pick<Measurement, "fields" | "tags">;

type MathFunction = (x: number, y: number) => number;

/** These four keep an integer as it is, but for its sign. */
const ROUNDINGS: Record<string, MathFunction> = {
  abs: Math.abs,
  floor: Math.floor,
  ceil: Math.ceil,
  round: (x) => Math.sign(x) * Math.round(Math.abs(x)),
};

const MATH = new Map<string, MathFunction>([
  ...(["sin", "cos", "tan", "asin", "acos", "atan", "atan2", "exp", "log2", "log10", "sqrt"] as const).map(
    (name) => [name, Math[name]] as const,
  ),
  ...Object.entries(ROUNDINGS),
  ["ln", Math.log],
  ["log", (x, base) => Math.log(x) / Math.log(base)],
  ["pow", power],
]);

export const isField = ({ name, cast }: Name, schema: Schema): boolean =>
  cast !== "tag" && schema.fields.has(name);

export function readName(name: Name, row: Row, schema: Schema): Cell {
  if (!isField(name, schema))
    return name.cast === undefined || name.cast === "tag" ? (row.tags.get(name.name) ?? null) : null;
  const stored = row.fields.get(name.name) ?? null;
  const value = stored instanceof TypedInt ? stored.value : typeof stored === "object" ? null : stored;
  if (name.cast === "float") return isNumeric(value) ? Number(value) : null;
  if (name.cast === "integer")
    return typeof value === "number" ? BigInt(Math.trunc(value)) : isNumeric(value) ? value : null;
  return value;
}

/** The names and the calls that an expression's value is computed from. */
export function leavesOf(expression: QueryExpression): (Name | Call)[] {
  if (expression.kind === "binary") return [expression.left, expression.right].flatMap(leavesOf);
  if (expression.kind === "parentheses") return leavesOf(expression.inner);
  if (expression.kind === "call")
    return MATH.has(expression.name) ? expression.args.flatMap(leavesOf) : [expression];
  return expression.kind === "name" ? [expression] : [];
}

function compare(operator: QueryOperator, left: Cell, right: Cell): boolean | undefined {
  // Beside a float, an integer is rounded to one.
  const isMixed = isNumeric(left) && isNumeric(right) && typeof left !== typeof right;
  const [a, b] = isMixed ? [Number(left), Number(right)] : [left, right];
  const isOrdered = isNumeric(a) && isNumeric(b);
  const isEquatable = isOrdered || (a !== null && typeof a === typeof b);
  switch (operator) {
    case "=":
      return isEquatable && a == b;
    case "!=":
      return isEquatable && a != b;
    case "<":
      return isOrdered && a < b;
    case "<=":
      return isOrdered && a <= b;
    case ">":
      return isOrdered && a > b;
    case ">=":
      return isOrdered && a >= b;
    case "=~":
    case "!~":
      return typeof a === "string" && matches(regex(String(b)), a) === (operator === "=~");
    case "AND":
      return a === true && b === true;
    case "OR":
      return a === true || b === true;
    default:
      return undefined;
  }
}

function calculate(operator: QueryOperator, a: Cell, b: Cell): Cell {
  if (typeof a === "boolean" && typeof b === "boolean")
    return { "&": a && b, "|": a || b, "^": a !== b }[operator as string] ?? null;
  if (!isNumeric(a) || !isNumeric(b)) return null;
  if (operator === "/") return Number(b) === 0 ? 0 : Number(a) / Number(b);
  if (typeof a === "bigint" && typeof b === "bigint") {
    const results: Record<string, bigint> = {
      "+": a + b,
      "-": a - b,
      "*": a * b,
      "%": b && a % b,
      "&": a & b,
      "|": a | b,
      "^": a ^ b,
    };
    return wrap(results[operator] ?? 0n);
  }
  const [x, y] = [Number(a), Number(b)];
  return { "+": x + y, "-": x - y, "*": x * y, "%": x % y }[operator as string] ?? null;
}

export function evaluate(
  expression: QueryExpression,
  leaf: (leaf: Name | Call) => Cell,
  referee?: Referee,
): Cell {
  switch (expression.kind) {
    case "wildcard":
      return null;
    case "name":
      return leaf(expression);
    case "parentheses":
      return evaluate(expression.inner, leaf, referee);
    case "binary": {
      const [a, b] = [evaluate(expression.left, leaf, referee), evaluate(expression.right, leaf, referee)];
      const holds = compare(expression.operator, a, b);
      if (holds === undefined) return calculate(expression.operator, a, b);
      return referee && isNumeric(a) && isNumeric(b) ? referee(expression, a, b, holds) : holds;
    }
    case "call": {
      const math = MATH.get(expression.name);
      if (!math) return leaf(expression);
      const [x, y = 0] = expression.args.map((argument) => evaluate(argument, leaf));
      if (typeof x === "bigint" && expression.name in ROUNDINGS)
        return expression.name === "abs" && x < 0n ? -x : x;
      return isNumeric(x) && isNumeric(y) ? math(Number(x), Number(y)) : null;
    }
    default:
      return expression.value;
  }
}
