/** Indexes count bytes, as in Go. `strlen` and `substring` count characters. */
import { fail } from "../errors.ts";
import { builtin, type Builtin } from "../language/callable.ts";
import { compareStrings } from "../values/compare.ts";
import { toText } from "../values/convert.ts";
import { Bytes, UInt, unboxed, type Value } from "../values/value.ts";
import type { Package } from "./package.ts";

const one = (result: string, work: (text: string) => Value): Builtin =>
  builtin(`(v: string) => ${result}`, work);
const two = (other: string, result: string, work: (text: string, other: string) => Value): Builtin =>
  builtin(`(v: string, ${other}: string) => ${result}`, work);

const inBytes = (text: string, index: number): bigint =>
  BigInt(index < 0 ? -1 : Buffer.byteLength(text.slice(0, index)));
/** Go maps a letter to one letter. */
const recased = (text: string, change: (letter: string) => string): string =>
  text.replace(/\p{L}/gu, (letter) => ([...change(letter)].length === 1 ? change(letter) : letter));
const upper = (text: string): string => recased(text, (letter) => letter.toUpperCase());
const lower = (text: string): string => recased(text, (letter) => letter.toLowerCase());

function trimmed(text: string, isCut: (letter: string) => boolean, left: boolean, right: boolean): string {
  const letters = [...text];
  const first = letters.findIndex((letter) => !isCut(letter));
  return first < 0
    ? ""
    : letters
        .slice(left ? first : 0, right ? letters.findLastIndex((letter) => !isCut(letter)) + 1 : undefined)
        .join("");
}
const trim = (left: boolean, right: boolean): Builtin =>
  two("cutset", "string", (text, cutset) => trimmed(text, (letter) => cutset.includes(letter), left, right));

function split(text: string, by: string, most = -1n): string[] {
  const parts = by ? text.split(by) : [...text];
  const kept = Number(most) - 1;
  return most < 0n || parts.length <= most
    ? parts
    : most
      ? [...parts.slice(0, kept), parts.slice(kept).join(by)]
      : [];
}

function replace(text: string, old: string, by: string, times = -1n): string {
  const parts = old ? text.split(old) : ["", ...text, ""];
  return parts.reduce((all, part, index) => all + (times < 0n || index <= times ? by : old) + part);
}

const anyIndexes = (letters: string, find: (letter: string) => number): number[] =>
  [...letters].map(find).filter((index) => index >= 0);
const isOne = (pattern: RegExp): Builtin =>
  one("bool", (text) =>
    [...text].length === 1
      ? pattern.test(text)
      : fail(`${JSON.stringify(text)} is not a valid argument: argument length is not equal to 1`),
  );

export const strings: Package = {
  values: {
    toUpper: one("string", upper),
    toTitle: one("string", upper),
    toLower: one("string", lower),
    title: one("string", (text) => text.replace(/(?<![\p{L}\p{N}_])\p{L}/gu, upper)),
    trimSpace: one("string", (text) =>
      trimmed(text, (letter) => /\p{White_Space}/u.test(letter), true, true),
    ),
    trim: trim(true, true),
    trimLeft: trim(true, false),
    trimRight: trim(false, true),
    trimPrefix: two("prefix", "string", (text, prefix) =>
      text.startsWith(prefix) ? text.slice(prefix.length) : text,
    ),
    trimSuffix: two("suffix", "string", (text, suffix) =>
      text.endsWith(suffix) ? text.slice(0, text.length - suffix.length) : text,
    ),
    hasPrefix: two("prefix", "bool", (text, prefix) => text.startsWith(prefix)),
    hasSuffix: two("suffix", "bool", (text, suffix) => text.endsWith(suffix)),
    containsStr: two("substr", "bool", (text, part) => text.includes(part)),
    containsAny: two("chars", "bool", (text, letters) =>
      [...letters].some((letter) => text.includes(letter)),
    ),
    equalFold: two("t", "bool", (text, other) => lower(upper(text)) === lower(upper(other))),
    compare: two("t", "int", (text, other) => BigInt(compareStrings(text, other))),
    countStr: two("substr", "int", (text, part) =>
      BigInt(part ? text.split(part).length - 1 : [...text].length + 1),
    ),
    index: two("substr", "int", (text, part) => inBytes(text, text.indexOf(part))),
    lastIndex: two("substr", "int", (text, part) => inBytes(text, text.lastIndexOf(part))),
    indexAny: two("chars", "int", (text, letters) =>
      inBytes(text, anyIndexes(letters, (letter) => text.indexOf(letter)).sort((a, b) => a - b)[0] ?? -1),
    ),
    lastIndexAny: two("chars", "int", (text, letters) =>
      inBytes(text, Math.max(-1, ...anyIndexes(letters, (letter) => text.lastIndexOf(letter)))),
    ),
    isDigit: isOne(/\p{Nd}/u),
    isLetter: isOne(/\p{L}/u),
    isLower: isOne(/\p{Ll}/u),
    isUpper: isOne(/\p{Lu}/u),
    repeat: builtin("(v: string, i: int) => string", (text: string, times: bigint) =>
      times < 0n ? fail("negative repeat count") : text.repeat(Number(times)),
    ),
    replace: builtin("(v: string, t: string, u: string, i: int) => string", replace),
    replaceAll: builtin("(v: string, t: string, u: string) => string", replace),
    split: two("t", "[string]", split),
    splitN: builtin("(v: string, t: string, i: int) => [string]", split),
    joinStr: builtin("(arr: [string], v: string) => string", (parts: Value[], by: string) =>
      parts.every((part) => typeof part === "string")
        ? parts.join(by)
        : fail("expected elements of argument to be of type string"),
    ),
    strlen: one("int", (text) => BigInt([...text].length)),
    substring: builtin(
      "(v: string, start: int, end: int) => string",
      (text: string, start: bigint, end: bigint) =>
        [...text].slice(Math.max(0, Number(start)), Math.max(0, Number(end))).join(""),
    ),
  },
};

function hexOf(value: Value): string {
  if (value instanceof Bytes) return value.data.toString("hex");
  return typeof value === "bigint" || value instanceof UInt
    ? (unboxed(value) as bigint).toString(16)
    : toText(value);
}

export const hex: Package = {
  values: {
    string: builtin("(v: A) => string", hexOf),
    bytes: builtin("(v: string) => bytes", (text: string) =>
      /^([\da-f]{2})*$/i.test(text)
        ? new Bytes(Buffer.from(text, "hex"))
        : fail("cannot convert string to bytes"),
    ),
    int: builtin("(v: string) => int", (text: string) =>
      /^[\da-f]+$/i.test(text) ? BigInt(`0x${text}`) : fail("cannot convert string to int"),
    ),
  },
};
