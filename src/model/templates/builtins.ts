import { hex, show, sprint, sprintf } from "../go/fmt.ts";
import { toJson } from "../go/json.ts";
import { Time } from "../go/time.ts";
import {
  bytesOf,
  compareText,
  GoMap,
  type GoValue,
  int,
  integerOf,
  raise,
  sliceBytes,
  TypedInt,
  typeName,
} from "../go/values.ts";

export function isTrue(value: GoValue): boolean {
  if (value instanceof GoMap) return value.entries.size > 0;
  return typeof value === "number" ? value !== 0 : Boolean(integerOf(value) ?? value);
}

/** Integers of any type compare with each other, but not with floats. */
const comparable = (value: GoValue): GoValue => integerOf(value) ?? value;

function equal(left: GoValue, right: GoValue): boolean {
  const [a, b] = [comparable(left), comparable(right)];
  if (a !== null && b !== null && typeName(a) !== typeName(b)) raise("incompatible types for comparison");
  return a instanceof Time && b instanceof Time ? a.nanos === b.nanos : a === b;
}

function less(left: GoValue, right: GoValue): boolean {
  const [a, b] = [comparable(left), comparable(right)];
  if (typeof a === "string" && typeof b === "string") return compareText(a, b) < 0;
  if (typeof a === "number" && typeof b === "number") return a < b;
  return typeof a === "bigint" && typeof b === "bigint" ? a < b : raise("incompatible types for comparison");
}

function entry(item: GoValue, key: GoValue): GoValue {
  if (item instanceof GoMap && typeof key === "string")
    return item.entries.get(key) ?? (item.type === "map[string]string" ? "" : null);
  const byte = typeof item === "string" ? bytesOf(item)[Number(integerOf(key))] : undefined;
  return byte === undefined ? raise(`cannot index a ${typeName(item)}`) : new TypedInt("uint8", BigInt(byte));
}

function slice(item: GoValue, ...bounds: GoValue[]): string {
  if (typeof item !== "string" || bounds.length > 2) return raise(`cannot slice a ${typeName(item)}`);
  const { length } = bytesOf(item);
  const [start = 0, end = length] = bounds.map((bound) => Number(integerOf(bound)));
  return 0 <= start && start <= end && end <= length
    ? sliceBytes(item, start, end)
    : raise("slice index out of range");
}

function length(item: GoValue): GoValue {
  if (item instanceof GoMap) return int(item.entries.size);
  return typeof item === "string" ? int(bytesOf(item).length) : raise(`len of a ${typeName(item)}`);
}

const ENTITIES: Record<string, string> = { "&": "&amp;", "<": "&lt;", ">": "&gt;", "\0": "\ufffd" };

export const entity = (char: string): string => ENTITIES[char] ?? `&#${char.charCodeAt(0)};`;

export const percentEncoded = (text: string): string =>
  [...bytesOf(text)].map((byte) => `%${hex(byte, 2)}`).join("");

const escaper =
  (special: RegExp, escape: (char: string) => string) =>
  (...values: GoValue[]): string =>
    sprint(values.map((value) => value ?? "<no value>")).replace(special, escape);

interface Builtin {
  readonly least: number;
  readonly most: number;
  readonly call: (...values: GoValue[]) => GoValue;
}

const taking = (least: number, most: number, call: Builtin["call"]): Builtin => ({ least, most, call });

const json = taking(1, 1, (value) => `${toJson(value)}\n`);

/** `and` and `or` are not here: they evaluate only the operands that they need. */
export const BUILTINS: Readonly<Record<string, Builtin>> = {
  not: taking(1, 1, (value) => !isTrue(value)),
  eq: taking(2, Infinity, (value, ...others) => others.some((other) => equal(value, other))),
  ne: taking(2, 2, (a, b) => !equal(a, b)),
  lt: taking(2, 2, less),
  le: taking(2, 2, (a, b) => less(a, b) || equal(a, b)),
  gt: taking(2, 2, (a, b) => !less(a, b) && !equal(a, b)),
  ge: taking(2, 2, (a, b) => !less(a, b)),
  len: taking(1, 1, length),
  index: taking(1, Infinity, (item, ...keys) => keys.reduce(entry, item ?? raise("index of nil"))),
  slice: taking(1, 4, slice),
  print: taking(0, Infinity, (...values) => sprint(values)),
  println: taking(0, Infinity, (...values) => `${values.map(show).join(" ")}\n`),
  printf: taking(1, Infinity, (format, ...values) =>
    sprintf(typeof format === "string" ? format : raise("printf needs a format"), values),
  ),
  html: taking(0, Infinity, escaper(/["'&<>\0]/g, entity)),
  urlquery: taking(
    0,
    Infinity,
    escaper(/[^\w.~-]/gu, (char) => (char === " " ? "+" : percentEncoded(char).toUpperCase())),
  ),
  js: taking(
    0,
    Infinity,
    escaper(
      /[\\'"<>&=\p{Cc}\p{Zl}\p{Zp}]/gu,
      (char) => `\\${`\\'"`.includes(char) ? char : `u${hex(char.charCodeAt(0), 4).toUpperCase()}`}`,
    ),
  ),
  json,
  jsonCompact: taking(1, 1, toJson),
};
