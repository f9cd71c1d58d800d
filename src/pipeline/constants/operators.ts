/** Works out an operator outside a lambda, as Kapacitor does when it defines a task. */
import { Refusal, type Span } from "../../diagnostics/diagnostic.ts";
import { badConstant } from "../../diagnostics/kinds/pipeline.ts";
import { concatenate } from "../../parse/excerpt.ts";
import type { BinaryOperator } from "../../parse/expression.ts";
import { floatToInt64, toInt64 } from "../../parse/int64.ts";
import { checkLimit } from "../../parse/limits.ts";
import { compileRegex } from "../../parse/regex.ts";
import { describeKind, excerptOf, type Value } from "../value.ts";

export function foldUnary(operator: "-" | "!", operand: Value, span: Span): Value {
  if (operator === "!" && operand.kind === "bool") return { kind: "bool", value: !operand.value, span };
  if (operator === "-" && operand.kind === "float") return { kind: "float", value: -operand.value, span };
  if (operator === "-" && (operand.kind === "int" || operand.kind === "duration")) {
    return { kind: operand.kind, value: toInt64(-operand.value), span };
  }
  throw new Refusal(badConstant(span, `\`${operator}\` does not apply to ${describeKind(operand.kind)}.`));
}

type Ordered = number | bigint | string;
const COMPARISONS: Partial<Record<BinaryOperator, (left: Ordered, right: Ordered) => boolean>> = {
  "==": (left, right) => left <= right && left >= right,
  "!=": (left, right) => !(left <= right && left >= right),
  "<": (left, right) => left < right,
  "<=": (left, right) => left <= right,
  ">": (left, right) => left > right,
  ">=": (left, right) => left >= right,
};

function truthOf(operator: BinaryOperator, left: Value, right: Value): boolean | undefined {
  if (left.kind === "bool" && right.kind === "bool") {
    const [a, b] = [left.value, right.value];
    return ({ AND: a && b, OR: a || b, "==": a === b, "!=": a !== b } as Record<string, boolean>)[operator];
  }
  if (left.kind === "string" && right.kind === "regex" && operator.endsWith("~")) {
    return compileRegex(right.value).matcher(left.value).find() === (operator === "=~");
  }
  const isNumber = (value: Value) => value.kind === "int" || value.kind === "float";
  const isOrdered = (value: Value) => isNumber(value) || value.kind === "string" || value.kind === "duration";
  if (!isOrdered(left) || !isOrdered(right)) return undefined;
  if (left.kind !== right.kind && !(isNumber(left) && isNumber(right))) return undefined;
  return COMPARISONS[operator]?.(left.value, right.value);
}

function wholeResult(operator: string, left: bigint, right: bigint, span: Span): bigint {
  if (right === 0n && "/%".includes(operator)) throw new Refusal(badConstant(span, "This divides by zero."));
  if (operator === "+" || operator === "-") return toInt64(operator === "+" ? left + right : left - right);
  return toInt64(operator === "*" ? left * right : operator === "/" ? left / right : left % right);
}

function floatResult(operator: string, left: number, right: number): number {
  if (operator === "+" || operator === "-") return operator === "+" ? left + right : left - right;
  return operator === "*" ? left * right : left / right;
}

/** Each `left operator right` that gives a duration. */
const GIVES_DURATION = /^(duration [+-] duration|duration [*/] (int|float)|(int|float) \* duration)$/;

function arithmeticOf(operator: string, left: Value, right: Value, span: Span): Value | undefined {
  if (left.kind === "string" && right.kind === "string" && operator === "+") {
    checkLimit("characters", left.value.length + right.value.length, span);
    const { text, locate } = concatenate(excerptOf(left), excerptOf(right));
    return { kind: "string", value: text, locate, span };
  }
  if (!("value" in left && "value" in right)) return undefined;
  const shape = `${left.kind} ${operator} ${right.kind}`;
  const [a, b] = [left.value, right.value];
  const whole =
    typeof a === "bigint" && typeof b === "bigint" ? () => wholeResult(operator, a, b, span) : undefined;
  if (whole && /^(int . int|duration \/ duration)$/.test(shape)) return { kind: "int", value: whole(), span };
  const float = floatResult(operator, Number(a), Number(b));
  if (/^float [^%] float$/.test(shape)) return { kind: "float", value: float, span };
  return GIVES_DURATION.test(shape)
    ? { kind: "duration", value: whole?.() ?? floatToInt64(float), span }
    : undefined;
}

export function foldBinary(operator: BinaryOperator, left: Value, right: Value, span: Span): Value {
  const truth = truthOf(operator, left, right);
  if (truth !== undefined) return { kind: "bool", value: truth, span };
  const result = "+-*/%".includes(operator) ? arithmeticOf(operator, left, right, span) : undefined;
  if (result) return result;
  const message = `\`${operator}\` does not apply to ${describeKind(left.kind)} and ${describeKind(right.kind)}.`;
  throw new Refusal(badConstant(span, message, "Convert one side with `string()`, `float()` or `int()`."));
}
