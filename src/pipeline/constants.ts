/** Works out an expression outside a lambda, as Kapacitor does when it defines a task. */
import { Refusal, type Span } from "../diagnostics/diagnostic.ts";
import { badConstant } from "../diagnostics/kinds/pipeline.ts";
import { formatDuration, parseDuration } from "../parse/duration.ts";
import { concatenate } from "../parse/excerpt.ts";
import type { BinaryOperator } from "../parse/expression.ts";
import { checkLimit } from "../parse/limits.ts";
import { compileRegex } from "../parse/regex.ts";
import { excerptOf } from "./table/special.ts";
import { describeKind, type Value } from "./value.ts";

const int64 = (value: bigint): bigint => BigInt.asIntN(64, value);
const truncated = (value: number): bigint =>
  Number.isFinite(value) ? int64(BigInt(Math.trunc(value))) : -(2n ** 63n);

export function foldUnary(operator: "-" | "!", operand: Value, span: Span): Value {
  if (operator === "!" && operand.kind === "bool") return { kind: "bool", value: !operand.value, span };
  if (operator === "-" && operand.kind === "float") return { kind: "float", value: -operand.value, span };
  if (operator === "-" && (operand.kind === "int" || operand.kind === "duration")) {
    return { kind: operand.kind, value: int64(-operand.value), span };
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
  if (operator === "+" || operator === "-") return int64(operator === "+" ? left + right : left - right);
  return int64(operator === "*" ? left * right : operator === "/" ? left / right : left % right);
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
    ? { kind: "duration", value: whole?.() ?? truncated(float), span }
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

/** Go's `FormatFloat(value, 'f', -1, 64)`. */
const plainFloat = (value: number): string =>
  value.toLocaleString("en-US", { useGrouping: false, maximumSignificantDigits: 21 });

type Result = string | number | bigint | boolean | { duration: bigint } | undefined;

function conversionOf(name: string, from: Value, unit: Value | undefined): Result {
  if (!("value" in from) || from.kind === "regex") return undefined;
  const { value } = from;
  if (name === "duration") {
    if (from.kind === "duration") return { duration: from.value };
    const parsed = typeof value === "string" ? parseDuration(value) : undefined;
    if (parsed !== undefined) return { duration: parsed };
    if (unit?.kind !== "duration") return undefined;
    if (typeof value === "bigint") return { duration: int64(value * unit.value) };
    return typeof value === "number" ? { duration: truncated(value * Number(unit.value)) } : undefined;
  }
  if (name === "string") {
    if (from.kind === "duration") return formatDuration(from.value);
    return typeof value === "number" ? plainFloat(value) : String(value);
  }
  if (name === "int") {
    if (typeof value === "string") return /^[+-]?\d+$/.test(value) ? BigInt(value) : undefined;
    return typeof value === "number" ? truncated(value) : BigInt(value);
  }
  if (from.kind === "duration") return undefined;
  if (name === "float") return value === "" || Number.isNaN(Number(value)) ? undefined : Number(value);
  if (/^(1|t|T|true|TRUE|True)$/.test(String(value))) return true;
  return /^(0|f|F|false|FALSE|False)$/.test(String(value)) ? false : undefined;
}

const OF_STRINGS: Readonly<Record<string, (...texts: string[]) => Result>> = {
  strToUpper: (text) => text.toUpperCase(),
  strToLower: (text) => text.toLowerCase(),
  strTrimSpace: (text) => text.trim(),
  strLength: (text) => BigInt(new TextEncoder().encode(text).length),
  strContains: (text, part) => text.includes(part),
  strHasPrefix: (text, part) => text.startsWith(part),
  strHasSuffix: (text, part) => text.endsWith(part),
  strTrimPrefix: (text, part) => (text.startsWith(part) ? text.slice(part.length) : text),
  strTrimSuffix: (text, part) => (part && text.endsWith(part) ? text.slice(0, -part.length) : text),
};
const { abs, ceil, floor, trunc, sqrt, pow, min, max } = Math;
const OF_FLOATS: Readonly<Record<string, (...values: number[]) => number>> = {
  abs,
  ceil,
  floor,
  trunc,
  sqrt,
  pow,
  min,
  max,
};

function resultOf(name: string, args: readonly Value[]): Result {
  const [first, second] = args;
  if (first && ["int", "float", "string", "bool", "duration"].includes(name))
    return conversionOf(name, first, second);
  const texts = args.flatMap((value) => (value.kind === "string" ? [value.value] : []));
  const floats = args.flatMap((value) => (value.kind === "float" ? [value.value] : []));
  if (Object.hasOwn(OF_STRINGS, name) && OF_STRINGS[name]!.length === texts.length)
    return OF_STRINGS[name]!(...texts);
  if (Object.hasOwn(OF_FLOATS, name) && OF_FLOATS[name]!.length === floats.length)
    return OF_FLOATS[name]!(...floats);
  const times = args[3];
  if (name !== "strReplace" || texts.length !== 3 || times?.kind !== "int") return undefined;
  let left = times.value;
  return texts[0]!.replaceAll(texts[1]!, (found) => (left-- === 0n ? ((left = 0n), found) : texts[2]!));
}

export function foldCall(name: string, args: readonly Value[], span: Span): Value {
  const [condition, whenTrue, whenFalse] = args;
  if (name === "if" && condition?.kind === "bool" && whenTrue && whenTrue.kind === whenFalse?.kind) {
    return condition.value ? whenTrue : whenFalse;
  }
  const value = resultOf(name, args);
  if (typeof value === "string") return { kind: "string", value, span };
  if (typeof value === "number") return { kind: "float", value, span };
  if (typeof value === "bigint") return { kind: "int", value, span };
  if (typeof value === "boolean") return { kind: "bool", value, span };
  if (value) return { kind: "duration", value: value.duration, span };
  throw new Refusal(
    badConstant(
      span,
      `\`${name}(…)\` cannot be worked out from these constants.`,
      "Write its value instead.",
    ),
  );
}
