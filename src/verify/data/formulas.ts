/** Solves the arithmetic of a lambda or a query for the value that one of its names must have. */
import { type Expression } from "../../parse/expression.ts";
import { type QueryExpression } from "../../parse/influxql/tree.ts";
import { type ColumnWish } from "./wishes.ts";

/** What to note of a stored column, and the number that the traced value should have there, if any. */
export interface Aim {
  readonly note?: (column: ColumnWish) => void;
  readonly value?: number;
  readonly growsBy?: ColumnWish["growsBy"];
  /** What the value was on its way: the number of points, or their sum. */
  readonly via?: "count" | "sum";
}

/** Lambdas and queries, as far as arithmetic goes. */
type Formula =
  | { readonly constant: number }
  | { readonly name: string }
  | { readonly operator: string; readonly operands: readonly Formula[] };

const STEADY = 100;
export const POINTS_IN_A_WINDOW = 4;

export function formulaOf(expression: Expression | QueryExpression): Formula {
  if (expression.kind === "int" || expression.kind === "float") return { constant: Number(expression.value) };
  if (expression.kind === "duration") return { constant: Number(expression.value) / 1e9 };
  if (expression.kind === "reference" || expression.kind === "name") return { name: expression.name };
  if (expression.kind === "variable") return formulaOf(expression.value);
  if (expression.kind === "parentheses") return formulaOf(expression.inner);
  if (expression.kind === "unary") return folded("-", [{ constant: 0 }, formulaOf(expression.operand)]);
  if (expression.kind === "binary")
    return folded(expression.operator, [formulaOf(expression.left), formulaOf(expression.right)]);
  return {
    operator: expression.kind === "call" ? expression.name : "",
    operands: expression.kind === "call" ? expression.args.map(formulaOf) : [],
  };
}

function folded(operator: string, operands: [Formula, Formula]): Formula {
  const [a, b] = operands.map((operand) => ("constant" in operand ? operand.constant : NaN)) as [
    number,
    number,
  ];
  const constant = ({ "+": a + b, "-": a - b, "*": a * b, "/": a / b } as Record<string, number>)[operator];
  return Number.isFinite(constant) ? { constant: constant! } : { operator, operands };
}

export const throughFunction = (name: string, aim: Aim, seconds = 1): Aim => {
  if (/derivative/i.test(name)) return { ...aim, growsBy: "second", value: aim.value && aim.value / seconds };
  if (/difference/i.test(name)) return { ...aim, growsBy: "point" };
  if (name === "count") return { ...aim, via: name };
  return name === "sum" && aim.value ? { ...aim, via: name, value: aim.value / POINTS_IN_A_WINDOW } : aim;
};

export function solve(formula: Formula, aim: Aim, reach: (name: string, aim: Aim) => void): void {
  if ("name" in formula) return reach(formula.name, aim);
  if ("constant" in formula) return;
  const { operator, operands } = formula;
  const [left, right] = operands;
  if (aim.value === undefined || !left || !right || !/^[-+*/]$/.test(operator)) {
    const inner = throughFunction(operator, aim, right && "constant" in right ? right.constant : 1);
    return operands.forEach((operand) => solve(operand, inner, reach));
  }
  const target = aim.value;
  if ("constant" in left) {
    const value = {
      "+": target - left.constant,
      "-": left.constant - target,
      "*": target / left.constant,
      "/": left.constant / target,
    }[operator];
    return solve(right, { ...aim, value }, reach);
  }
  const other = "constant" in right ? right.constant : STEADY;
  solve(
    left,
    {
      ...aim,
      value: { "+": target - other, "-": target + other, "*": target / other, "/": target * other }[operator],
    },
    reach,
  );
  solve(right, { note: (column) => Object.assign(column, { steady: STEADY, isField: true }) }, reach);
}
