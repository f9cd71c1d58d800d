/** Works out a function outside a lambda, as Kapacitor does when it defines a task. */
import { Refusal, type Span } from "../../diagnostics/diagnostic.ts";
import { badConstant } from "../../diagnostics/kinds/pipeline.ts";
import { formatDuration, parseDuration } from "../../parse/duration.ts";
import { floatToInt64, toInt64 } from "../../parse/int64.ts";
import type { Value } from "../value.ts";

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
    if (typeof value === "bigint") return { duration: toInt64(value * unit.value) };
    return typeof value === "number" ? { duration: floatToInt64(value * Number(unit.value)) } : undefined;
  }
  if (name === "string") {
    if (from.kind === "duration") return formatDuration(from.value);
    return typeof value === "number" ? plainFloat(value) : String(value);
  }
  if (name === "int") {
    if (typeof value === "string") return /^[+-]?\d+$/.test(value) ? BigInt(value) : undefined;
    return typeof value === "number" ? floatToInt64(value) : BigInt(value);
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
  // A negative count replaces them all.
  let seen = 0n;
  return texts[0]!.replaceAll(texts[1]!, (found) =>
    times.value < 0n || seen++ < times.value ? texts[2]! : found,
  );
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
