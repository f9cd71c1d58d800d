/** Comparisons. Ints and floats compare with each other; anything else only with its own type. */
import { binary, ifElse } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { ComparisonOperator } from "../../parse/expression.ts";
import {
  applied,
  type Case,
  caseOf,
  cast,
  mayBeUntyped,
  merged,
  telling,
  type Type,
  withKnownType,
} from "./cases.ts";
import { strictly } from "./guards.ts";
import { all, assuming, NEVER, test, without } from "./logic.ts";

/** `typed` of the result says whether the operands fit the operator. */
export function compared(
  operator: ComparisonOperator,
  lefts: readonly Case[],
  rights: readonly Case[],
): Case | undefined {
  const between = (leftType: Type, rightType = leftType): Case[] => {
    const [left, right] = [caseOf(lefts, leftType), caseOf(rights, rightType)];
    return left && right ? comparedAlike(left, operator, right) : [];
  };
  const [first, ...others] =
    operator === "=~" || operator === "!~"
      ? between("string", "regex")
      : [
          ...between("string"),
          ...(operator === "==" || operator === "!=" ? between("bool") : []),
          ...between("duration"),
          ...comparedNumbers(operator, lefts, rights),
        ];
  return first && merged([first, ...others]);
}

/** All that a cast to string can make of a number or a bool. */
const PRINTED_VALUE = /^(-?\d+(\.\d+)?|true|false|NaN|[+-]Inf)$/;

function comparedAlike(left: Case, operator: ComparisonOperator, right: Case): Case[] {
  const value = binary(mayBeUntyped(right) ? withKnownType(left) : left.value, operator, right.value);
  const text = left.constant ?? right.constant;
  const onlyOfString = operator === "==" && typeof text === "string" && !PRINTED_VALUE.test(text);
  const truth = test(value, onlyOfString ? (left.subject ?? right.subject) : undefined);
  return applied([left, right], "bool", value).map((each) => ({ ...each, truth }));
}

/** The int case and the float case of one side as one, which has become a float unless it is `exact`. */
interface NumberSide {
  readonly either: Case;
  readonly exact: boolean;
}

function numberSide(cases: readonly Case[], mayBeBare: boolean): NumberSide | undefined {
  const [float, int] = [caseOf(cases, "float"), caseOf(cases, "int")];
  if (!float || !int) {
    const only = float ?? int;
    return only && { either: mayBeBare ? only : { ...only, value: withKnownType(only) }, exact: true };
  }
  const { subject } = float;
  const either = merged([float, { ...int, value: subject ? float.value : cast("float", int.value) }]);
  const isBare = mayBeBare && subject && !without(subject.kinds, ["float", "int", "missing"]).length;
  return isBare
    ? { either: { ...either, subject, value: subject.value }, exact: true }
    : { either, exact: false };
}

/** Up to here an int keeps its order among all others when they become floats. */
const isSmall = ({ constant }: Case): boolean =>
  typeof constant === "bigint" && Number.isSafeInteger(Number(constant));

function comparedNumbers(
  operator: ComparisonOperator,
  lefts: readonly Case[],
  rights: readonly Case[],
): Case[] {
  const left = numberSide(lefts, true);
  const right = left && numberSide(rights, !mayBeUntyped(left.either));
  if (!left || !right) return [];
  const operands = [left.either, right.either];
  const plain: Expr = binary(left.either.value, operator, right.either.value);
  const [leftInt, rightInt] = [caseOf(lefts, "int"), caseOf(rights, "int")];
  if (!leftInt || !rightInt || (left.exact && right.exact) || isSmall(leftInt) || isSmall(rightInt)) {
    return applied(operands, "bool", plain);
  }
  // Two ints beyond 2^53, such as ids or nanoseconds, can differ and yet be one float.
  const bothInts = all(
    telling(leftInt.typed, caseOf(lefts, "float")?.typed ?? NEVER),
    telling(rightInt.typed, caseOf(rights, "float")?.typed ?? NEVER),
  );
  const facts = assuming(all(left.either.typed, right.either.typed), true);
  const asInts = binary(leftInt.value, operator, rightInt.value);
  return applied(operands, "bool", ifElse(strictly(bothInts, facts), asInts, plain));
}
