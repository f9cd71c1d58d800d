/** InfluxQL's arithmetic. It is done on floats, but for the parts in which integers would give another result. */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { notConverted } from "../../diagnostics/kinds/nodes.ts";
import { lib, toFloat, toInt } from "../../expressions/steps.ts";
import { and, binary, call, float, ifElse, imported, int, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { descendants, type QueryExpression } from "../../parse/influxql/tree.ts";
import { bare, leavesOf, MATH, type Name, type QueryCall, spelling } from "../../plan/query/shape.ts";
import type { Kind } from "./types.ts";

type KindOf = (leaf: Name | QueryCall) => Kind;

export interface Operands {
  readonly valueOf: (leaf: Name | QueryCall) => Expr;
  readonly kindOf: KindOf;
}

const KEEP_INTEGERS = ["abs", "ceil", "floor", "round"];

const isMath = (expression: QueryExpression): expression is QueryCall =>
  expression.kind === "call" && MATH.has(expression.name);

function mayBeWhole(given: QueryExpression, kindOf: KindOf): boolean {
  const expression = bare(given);
  if (expression.kind === "binary")
    return (
      "+-*%".includes(expression.operator) &&
      [expression.left, expression.right].every((each) => mayBeWhole(each, kindOf))
    );
  if (expression.kind === "call" && MATH.has(expression.name))
    return (
      KEEP_INTEGERS.includes(expression.name) && expression.args.every((each) => mayBeWhole(each, kindOf))
    );
  return expression.kind === "name" || expression.kind === "call"
    ? kindOf(expression) !== "float"
    : expression.kind === "int";
}

/** A remainder by zero is 0, a product wraps round, and a difference of counters above 2^53 is exact. */
function showsIntegers(expression: QueryExpression, kindOf: KindOf): boolean {
  const mayBeHuge = (side: QueryExpression): boolean =>
    leavesOf(side).some((leaf) => kindOf(leaf) !== "count") ||
    (side.kind === "int" && !Number.isSafeInteger(Number(side.value)));
  return descendants(expression).some(
    (each) =>
      each.kind === "binary" &&
      (each.operator === "%" ||
        ("-*".includes(each.operator) && mayBeHuge(each.left) && mayBeHuge(each.right))),
  );
}

/** The largest parts of an expression that must be worked out in integers, if their operands turn out to be. */
export function wholeParts(given: QueryExpression, kindOf: KindOf): QueryExpression[] {
  const expression = bare(given);
  if (mayBeWhole(expression, kindOf)) return showsIntegers(expression, kindOf) ? [expression] : [];
  const operands =
    expression.kind === "binary"
      ? [expression.left, expression.right]
      : isMath(expression)
        ? expression.args
        : [];
  return operands.flatMap((each) => wholeParts(each, kindOf));
}

function inIntegers(given: QueryExpression, operands: Operands): Expr {
  const expression = bare(given);
  if (expression.kind === "int") return int(expression.value);
  if (expression.kind === "binary") {
    const [x, y] = [inIntegers(expression.left, operands), inIntegers(expression.right, operands)];
    const { operator } = expression;
    return operator === "+" || operator === "-" || operator === "*"
      ? binary(x, operator, y)
      : lib("wholeRemainder", { x, y });
  }
  if (!isMath(expression)) return toInt(operands.valueOf(expression as Name));
  const x = inIntegers(expression.args[0]!, operands);
  return expression.name === "abs" ? lib("wholeMagnitude", { x }) : x;
}

const math = (name: string, args: Record<string, Expr | undefined>): Expr =>
  call(imported("math", name), args);

function mathCall(name: string, [x, y]: readonly Expr[]): Expr {
  if (name === "log") return binary(math("log", { x }), "/", math("log", { x: y }));
  if (name === "atan2") return math(name, { y: x, x: y });
  return math(name === "ln" ? "log" : name, { x, y });
}

function inFloats(
  expression: QueryExpression,
  inner: (operand: QueryExpression) => Expr,
  { valueOf }: Operands,
): Expr {
  if (expression.kind === "int" || expression.kind === "float") return float(Number(expression.value));
  if (expression.kind === "call" && MATH.has(expression.name))
    return mathCall(expression.name, expression.args.map(inner));
  if (expression.kind === "call" || expression.kind === "name") return toFloat(valueOf(expression));
  if (expression.kind === "binary") {
    const { operator } = expression;
    const [x, y] = [inner(expression.left), inner(expression.right)];
    if (operator === "+" || operator === "-" || operator === "*") return binary(x, operator, y);
    if (operator === "/")
      return y.type === "float" && y.value ? binary(x, operator, y) : lib("quotient", { x, y });
    if (operator === "%") return math("mod", { x, y });
  }
  throw new Refusal(notConverted(expression.span, "This part of the query"));
}

/** Gives a float. Every operand must be a number. */
export function arithmetic(whole: QueryExpression, operands: Operands): Expr {
  const parts = wholeParts(whole, operands.kindOf);
  function valueOf(given: QueryExpression): Expr {
    const expression = bare(given);
    const rounded = inFloats(expression, valueOf, operands);
    if (!parts.includes(expression)) return rounded;
    const leaves = new Map(leavesOf(expression).map((leaf) => [spelling(leaf), leaf]));
    const areInts = [...leaves.values()]
      .filter((leaf) => operands.kindOf(leaf) !== "count")
      .map((leaf) => call(imported("types", "isType"), { v: operands.valueOf(leaf), type: str("int") }));
    return ifElse(and(...areInts), toFloat(inIntegers(expression, operands)), rounded);
  }
  return valueOf(whole);
}
