/** Goes through a map in Go's order: unrolled if its keys are known, and with `eachName` if only the run can tell. */
import {
  assign,
  binary,
  call,
  fn,
  id,
  ifElse,
  imported,
  int,
  isTrue,
  library,
  or,
  str,
  text,
} from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { isKnown } from "../steps.ts";
import { isPresent, type Mapping, type Scalar } from "./value.ts";

export interface Entry {
  readonly key: Expr;
  /** For use only where `present` holds. */
  readonly value: Scalar;
  readonly present: Expr;
}

export const sortedNames = (names: readonly string[]): string[] =>
  [...new Set(names)].sort((a, b) => Buffer.compare(Buffer.from(a), Buffer.from(b)));

/** No TICKscript var can have this name. */
export const KEY = id("_key");

export function entryAt(map: Mapping, key: Expr): Entry | undefined {
  const value = map.get(key);
  const { suffix } = map;
  const name =
    suffix && key.type !== "string"
      ? call(imported("strings", "trimSuffix"), { v: key, suffix: str(suffix) })
      : key;
  return value && { key: name, value: { ...value, optional: false }, present: isPresent(value) };
}

export const knownEntries = (map: Mapping, names: readonly string[]): Entry[] =>
  sortedNames(names).flatMap((name) => entryAt(map, str(name)) ?? []);

/** Flux looks up the names in a nested function too early, except for those in an interpolation. */
const shielded = (expr: Expr): Expr =>
  expr.type === "interpolation" ? expr : { type: "interpolation", parts: [expr] };

/** Joins what `piece` gives for each name. The name is `KEY`, and also `alias`, which an inner loop does not hide. */
export const eachName = (names: Expr, piece: Expr, alias?: string): Expr =>
  call(library("eachName"), {
    names,
    fn: fn(["_key"], shielded(piece), alias ? [assign(alias, shielded(KEY))] : []),
  });

export const withoutPrefix = (v: Expr, prefix: string): Expr =>
  prefix ? call(imported("strings", "trimPrefix"), { v, prefix: str(prefix) }) : v;

export function joinEntries(map: Mapping, separator: string, piece: (entry: Entry) => Expr): Expr {
  const separated = (entry: Entry): Expr => ifElse(entry.present, text(separator, piece(entry)), str(""));
  const names = map.names();
  if (!isKnown(names)) {
    const entry = entryAt(map, KEY);
    return entry ? withoutPrefix(eachName(names, separated(entry)), separator) : str("");
  }
  const entries = knownEntries(map, names);
  const [first, ...rest] = entries;
  if (!first) return str("");
  if (isTrue(first.present) || !rest.length) {
    return text(ifElse(first.present, piece(first), str("")), ...rest.map(separated));
  }
  return withoutPrefix(text(...entries.map(separated)), separator);
}

export function sizeOf(map: Mapping): Expr {
  const marks = joinEntries(map, "", () => str("."));
  return marks.type === "string"
    ? int(marks.value.length)
    : call(imported("strings", "strlen"), { v: marks });
}

export function hasEntries(map: Mapping): Expr {
  const names = map.names();
  if (!isKnown(names)) return binary(sizeOf(map), ">", int(0));
  return or(...knownEntries(map, names).map(({ present }) => present));
}
