/** How tightly each kind of expression binds, which decides where parentheses go. */
import type { BinaryOperator, Expr } from "../flux/tree.ts";
import { spellable } from "./spell.ts";

export const BINDS = {
  loosely: 0,
  or: 1,
  and: 2,
  not: 3,
  comparison: 4,
  sum: 5,
  product: 6,
  power: 7,
  pipe: 8,
  sign: 9,
  number: 10,
  tightly: 11,
} as const;

export const OPERATORS: Readonly<Record<BinaryOperator, number>> = {
  or: BINDS.or,
  and: BINDS.and,
  "==": BINDS.comparison,
  "!=": BINDS.comparison,
  "<": BINDS.comparison,
  "<=": BINDS.comparison,
  ">": BINDS.comparison,
  ">=": BINDS.comparison,
  "=~": BINDS.comparison,
  "!~": BINDS.comparison,
  "+": BINDS.sum,
  "-": BINDS.sum,
  "*": BINDS.product,
  "/": BINDS.product,
  "%": BINDS.product,
  "^": BINDS.power,
};

export function precedenceOf(expr: Expr): number {
  switch (expr.type) {
    case "conditional":
    case "function":
      return BINDS.loosely;
    case "binary":
      return OPERATORS[expr.operator];
    case "unary":
      return expr.operator === "-" ? BINDS.sign : BINDS.not;
    case "pipe":
      return BINDS.pipe;
    case "int":
    case "float":
      return expr.value < 0 || Object.is(expr.value, -0) ? BINDS.sign : BINDS.number;
    case "duration":
      return expr.nanoseconds < 0n ? BINDS.sign : BINDS.number;
    case "time":
      return BINDS.number;
    default:
      return BINDS.tightly;
  }
}

/** The innermost expression that the printed form starts with, parentheses aside. */
export function leftmost(written: Expr): Expr {
  const expr = spellable(written);
  switch (expr.type) {
    case "binary":
      return leftmost(expr.left);
    case "pipe":
      return leftmost(expr.input);
    case "call":
      return leftmost(expr.callee);
    case "member":
      return leftmost(expr.object);
    case "index":
      return leftmost(expr.array);
    default:
      return expr;
  }
}
