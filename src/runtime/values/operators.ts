/** Flux's binary operators, by the natures of their operands. */
import { fail } from "../errors.ts";
import { compareStrings, equal } from "./compare.ts";
import type { Regex } from "./regex.ts";
import { scaleDuration } from "./time.ts";
import { Duration, floatOf, int64, natureOf, UInt, unboxed, type Nature, type Value } from "./value.ts";

/** Neither operand is null. */
export type Operation = (left: Value, right: Value) => Value;

const table = new Map<string, Partial<Record<Nature, Partial<Record<Nature, Operation>>>>>();

function define<L, R = L>(operator: string, left: Nature, right: Nature, apply: (l: L, r: R) => Value): void {
  const byLeft = table.get(operator) ?? {};
  (byLeft[left] ??= {})[right] = apply as Operation;
  table.set(operator, byLeft);
}

/** Where JavaScript's differs from Go's: one to any power is one. */
export const power = (base: number, exponent: number): number =>
  base === 1 || (base === -1 && Math.abs(exponent) === Infinity) ? 1 : base ** exponent;

const WHOLE: Readonly<Record<string, (l: bigint, r: bigint) => bigint>> = {
  "+": (l, r) => l + r,
  "-": (l, r) => l - r,
  "*": (l, r) => l * r,
  "/": (l, r) => (r === 0n ? fail("cannot divide by zero") : l / r),
  "%": (l, r) => (r === 0n ? fail("cannot mod zero") : l % r),
};
for (const [operator, apply] of Object.entries(WHOLE)) {
  define<bigint>(operator, "int", "int", (l, r) => int64(apply(l, r)));
  define<UInt>(operator, "uint", "uint", (l, r) => new UInt(apply(l.value, r.value)));
}
define<number>("+", "float", "float", (l, r) => l + r);
define<number>("-", "float", "float", (l, r) => l - r);
define<number>("*", "float", "float", (l, r) => l * r);
define<number>("/", "float", "float", (l, r) => l / r);
define<number>("%", "float", "float", (l, r) => l % r);
define<string>("+", "string", "string", (l, r) => l + r);

const NUMBERS = ["int", "uint", "float"] as const;
for (const nature of NUMBERS) define<Value>("^", nature, nature, (l, r) => power(floatOf(l), floatOf(r)));

const COMPARISONS: Readonly<Record<string, (l: Value, r: Value) => boolean>> = {
  "==": (l, r) => l === r,
  "!=": (l, r) => l !== r,
  "<": (l, r) => l < r,
  "<=": (l, r) => l <= r,
  ">": (l, r) => l > r,
  ">=": (l, r) => l >= r,
};
for (const [operator, holds] of Object.entries(COMPARISONS)) {
  const asIntegers: Operation = (l, r) => holds(unboxed(l), unboxed(r));
  const asFloats: Operation = (l, r) => holds(floatOf(l), floatOf(r));
  for (const left of NUMBERS) {
    for (const right of NUMBERS) {
      const mixed = left === "float" || right === "float" ? asFloats : asIntegers;
      define(operator, left, right, left === right && left !== "uint" ? holds : mixed);
    }
  }
  define(operator, "time", "time", asIntegers);
  if (operator === "==" || operator === "!=") {
    for (const nature of ["string", "bool"] as const) define(operator, nature, nature, holds);
  } else {
    define<string>(operator, "string", "string", (l, r) => holds(compareStrings(l, r), 0));
  }
}
for (const nature of ["array", "object", "bytes"] as const) define("==", nature, nature, equal);
define<string, Regex>("=~", "string", "regexp", (text, regex) => regex.test(text));
define<string, Regex>("!~", "string", "regexp", (text, regex) => !regex.test(text));

export const isComparison = (operator: string): boolean => operator in COMPARISONS;

/** Looks an operator up once, and gives what finds its operation for a pair of natures. */
export function operationsOf(operator: string): (left: Nature, right: Nature) => Operation {
  const byLeft = table.get(operator)!;
  return (left, right) =>
    byLeft[left]?.[right] ?? fail(`unsupported binary expression ${left} ${operator} ${right}`);
}

export function negate(value: Value): Value {
  if (typeof value === "number") return -value;
  if (typeof value === "bigint") return int64(-value);
  if (value instanceof Duration) return scaleDuration(value, -1n);
  return fail(`operand to unary expression is not a number value, got ${natureOf(value)}`);
}
