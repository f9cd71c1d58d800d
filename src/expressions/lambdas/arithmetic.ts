/** `+ - * / %` and the sign. Kapacitor never mixes an int with a float here, and both wrap ints alike. */
import { binary, float, int, not } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { ArithmeticOperator } from "../../parse/expression.ts";
import { minus } from "../steps.ts";
import { applied, byType, type Case, cast, mayBeUntyped, type Type, withKnownType } from "./cases.ts";
import { NEVER, test } from "./logic.ts";

type Signature = readonly [left: Type, right: Type, result: Type];

const alike = (...types: Type[]): Signature[] => types.map((type) => [type, type, type]);
const SCALED: Signature[] = [
  ["duration", "float", "duration"],
  ["duration", "int", "duration"],
];

const SIGNATURES: Record<ArithmeticOperator, readonly Signature[]> = {
  "+": alike("float", "int", "duration", "string"),
  "-": alike("float", "int", "duration"),
  "*": [
    ...alike("float", "int"),
    ...SCALED,
    ["float", "duration", "duration"],
    ["int", "duration", "duration"],
  ],
  "/": [...alike("float", "int"), ...SCALED, ["duration", "duration", "int"]],
  "%": alike("int"),
};

export const isArithmetic = (operator: string): operator is ArithmeticOperator => operator in SIGNATURES;

export function arithmetic(
  operator: ArithmeticOperator,
  lefts: readonly Case[],
  rights: readonly Case[],
): Case[] {
  const results = SIGNATURES[operator].flatMap(([leftType, rightType, type]) => {
    const left = lefts.find((each) => each.type === leftType);
    const right = rights.find((each) => each.type === rightType);
    return left && right ? computed(left, operator, right, type) : [];
  });
  return byType(results);
}

function computed(left: Case, operator: ArithmeticOperator, right: Case, type: Type): Case[] {
  const operands = [left, right];
  if (type === "duration" && operands.some((each) => each.type === "float")) {
    const asFloat = (each: Case): Expr => (each.type === "float" ? each.value : cast("float", each.value));
    return applied(operands, type, cast("int", binary(asFloat(left), operator, asFloat(right))));
  }
  const mayDivideByZero = (operator === "/" || operator === "%") && type !== "float" && !right.constant;
  if (!mayDivideByZero) {
    const value = binary(mayBeUntyped(right) ? withKnownType(left) : left.value, operator, right.value);
    return applied(operands, type, value);
  }
  // A map with only operators in it is vectorized, and then divides even where `and` has ruled it out.
  const divisor = right.value.type === "call" ? right.value : cast("int", right.value);
  const requires = right.value.type === "int" ? NEVER : test(binary(right.value, "!=", int(0)));
  return applied(operands, type, binary(left.value, operator, divisor), requires);
}

/** The sign keeps any type in Kapacitor's check, and even negates a bool. */
export function negated(operand: Case): Case {
  const { type, typed, ok, value, constant } = operand;
  if (type === "missing") return { type, typed, ok, value };
  if (type === "bool") return { type, typed, ok, value: not(value) };
  if (type !== "int" && type !== "float" && type !== "duration") return { type, typed, ok: NEVER, value };
  const opposite =
    value.type === "int"
      ? int(-value.value)
      : value.type === "float"
        ? float(-value.value)
        : minus(withKnownType(operand));
  const isNumber = typeof constant === "bigint" || typeof constant === "number";
  return { type, typed, ok, value: opposite, ...(isNumber ? { constant: -constant } : {}) };
}
