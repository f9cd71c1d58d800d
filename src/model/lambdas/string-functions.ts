import { replaceAll } from "../go/regex.ts";
import { bytesOf, raise, sliceBytes } from "../go/values.ts";
import { type Overload, overload } from "./values.ts";

const test = (call: (text: string, other: string) => boolean): Overload[] => [
  overload(["string", "string"], "bool", call),
];
const edit = (call: (text: string, other: string) => string): Overload[] => [
  overload(["string", "string"], "string", call),
];

/** Go counts positions in bytes. */
const search = (find: (text: string, other: string) => number): Overload[] => [
  overload(["string", "string"], "int", (text, other) => {
    const at = find(text, other);
    return BigInt(at < 0 ? -1 : bytesOf(text.slice(0, at)).length);
  }),
];

function trimLeft(text: string, cut: string): string {
  const first = [...text].find((char) => !cut.includes(char));
  return first === undefined ? "" : text.slice(text.indexOf(first));
}

function trimRight(text: string, cut: string): string {
  const last = [...text].findLast((char) => !cut.includes(char));
  return last === undefined ? "" : text.slice(0, text.lastIndexOf(last) + last.length);
}

/** The empty string is found around every character. */
const piecesAround = (text: string, part: string): string[] =>
  part === "" ? ["", ...text, ""] : text.split(part);

/** Go maps one character to one, so `ß` has no capital. */
const mapCase = (change: (char: string) => string): Overload[] => [
  overload(["string"], "string", (text) =>
    [...text].map((char) => ([...change(char)].length === 1 ? change(char) : char)).join(""),
  ),
];

function substring(text: string, start: bigint, stop: bigint): string {
  if (start < 0n || stop < start || stop >= bytesOf(text).length)
    raise("strSubstring: an index is out of range");
  return sliceBytes(text, Number(start), Number(stop));
}

export const STRING_FUNCTIONS: Readonly<Record<string, readonly Overload[]>> = {
  strContains: test((text, part) => text.includes(part)),
  strContainsAny: test((text, chars) => [...chars].some((char) => text.includes(char))),
  strHasPrefix: test((text, prefix) => text.startsWith(prefix)),
  strHasSuffix: test((text, suffix) => text.endsWith(suffix)),
  strCount: [
    overload(["string", "string"], "int", (text, part) => BigInt(piecesAround(text, part).length - 1)),
  ],
  strIndex: search((text, part) => text.indexOf(part)),
  strLastIndex: search((text, part) => text.lastIndexOf(part)),
  strIndexAny: search((text, chars) => {
    const first = [...text].find((char) => chars.includes(char));
    return first === undefined ? -1 : text.indexOf(first);
  }),
  strLastIndexAny: search((text, chars) => Math.max(-1, ...[...chars].map((char) => text.lastIndexOf(char)))),
  strLength: [overload(["string"], "int", (text) => BigInt(bytesOf(text).length))],
  strReplace: [
    overload(["string", "string", "string", "int"], "string", (text, old, fresh, limit) =>
      piecesAround(text, old).reduce(
        (done, piece, at) => done + (limit < 0n || at <= limit ? fresh : old) + piece,
      ),
    ),
  ],
  strSubstring: [overload(["string", "int", "int"], "string", substring)],
  strToLower: mapCase((char) => char.toLowerCase()),
  strToUpper: mapCase((char) => char.toUpperCase()),
  strTrim: edit((text, cut) => trimRight(trimLeft(text, cut), cut)),
  strTrimLeft: edit(trimLeft),
  strTrimRight: edit(trimRight),
  strTrimPrefix: edit((text, prefix) => (text.startsWith(prefix) ? text.slice(prefix.length) : text)),
  strTrimSuffix: edit((text, suffix) =>
    text.endsWith(suffix) ? text.slice(0, text.length - suffix.length) : text,
  ),
  strTrimSpace: [
    overload(["string"], "string", (text) => text.replace(/^\p{White_Space}+|\p{White_Space}+$/gu, "")),
  ],
  regexReplace: [overload(["regex", "string", "string"], "string", replaceAll)],
};
