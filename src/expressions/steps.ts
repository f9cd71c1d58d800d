/** Short ways to write the steps of a pipeline, and the lists of names that they take. */
import {
  and,
  array,
  binary,
  bool,
  call,
  column,
  duration,
  exists,
  fingerprint,
  id,
  imported,
  int,
  isTrue,
  library,
  type Named,
  not,
  or,
  pipe,
  record,
  rowFn,
  rowWith,
  str,
  strings,
  TRUE,
} from "../flux/build.ts";
import type { Assignment, Call, Expr } from "../flux/tree.ts";
import type { Names } from "./row.ts";

export const isKnown = (names: Names): names is readonly string[] => Array.isArray(names);
export const namesExpr = (names: Names): Expr => (isKnown(names) ? strings(names) : names);
export const isAmong = (name: string, names: Expr): Expr => lib("isAmong", { name: str(name), names });

/** Names, with more after them. */
export function namesAnd(names: Names, more: readonly string[]): Expr {
  if (!isKnown(names) && names.type === "array") return array([...names.items, ...more.map(str)]);
  if (isKnown(names)) return strings([...names, ...more]);
  return more.length ? call(imported("array", "concat"), { arr: names, v: strings(more) }) : names;
}

/** The package of the bonitoo helpers. */
export const TICKSCRIPT = "contrib/bonitoo-io/tickscript";

export const lib = (name: string, args: Named = {}): Call => call(library(name), args);

/** No step at all if the condition always holds. */
export const filter = (condition: Expr): Call[] =>
  isTrue(condition) ? [] : [call("filter", { fn: rowFn(condition) })];
export const mapWith = (columns: Named, locals: readonly Assignment[] = []): Call =>
  call("map", { fn: rowFn(rowWith(columns), locals) });
/** Steps as a function, for a helper to apply. */
export const pipeFn = (steps: readonly Call[]): Expr => ({
  type: "function",
  parameters: [{ name: "tables", default: "pipe" }],
  locals: [],
  result: pipe(id("tables"), ...steps),
});
export const group = (columns: Expr): Call => call("group", { columns });
export const ungroup = call("group");
export const extendKey = (...columns: string[]): Call =>
  call(imported("experimental", "group"), { columns: strings(columns), mode: str("extend") });
export const sort = (columns: readonly string[], descending = false): Call =>
  call("sort", { columns: strings(columns), desc: descending ? TRUE : undefined });
export const drop = (...columns: string[]): Call => call("drop", { columns: strings(columns) });
export const duplicate = (from: string, as: string): Call =>
  call("duplicate", { column: str(from), as: str(as) });
export const rename = (from: string, to: string): Call =>
  call("rename", { columns: record([[from, str(to)]]) });
export const set = (key: string, value: Expr): Call => call("set", { key: str(key), value });
export const fill = (name: string, value: Expr): Call => call("fill", { column: str(name), value });
export const fillDown = (name: string): Call => call("fill", { column: str(name), usePrevious: TRUE });
export const numbered = (name: string): Call => lib("numbered", { column: str(name) });
export const merged = (other: Expr): Call => lib("merged", { other });
/** Keeps Flux from inferring the types of earlier steps from later ones. */
export const opaque = call(imported("internal/debug", "opaque"));

/** The streams may have different columns. */
export function unionOf(streams: readonly Expr[]): Expr {
  const [first, second, third] = streams;
  if (!third) return second ? pipe(first!, merged(second)) : first!;
  return call("union", { tables: array(streams.map((stream) => pipe(stream, opaque))) });
}

export const TIME = column("_time");
export const FIELD = column("_field");
export const VALUE = column("_value");
export const isOneOf = (value: Expr, names: readonly Expr[]): Expr =>
  or(...names.map((name) => binary(value, "==", name)));
export const lacks = (name: string): Expr => not(exists(column(name)));
export const nullOf = (type: string): Expr => call(imported("internal/debug", "null"), { type: str(type) });
export const toInt = (v: Expr): Expr => call("int", { v });
export const toFloat = (v: Expr): Expr => call("float", { v });
export const toText = (v: Expr): Expr => call("string", { v });
export const toTime = (v: Expr): Expr => call("time", { v });

export const minus = (operand: Expr): Expr => ({ type: "unary", operator: "-", operand });
export const atMost = (a: Expr, b: Expr): Expr =>
  a.type === "int" && b.type === "int" ? bool(a.value <= b.value) : binary(a, "<=", b);

export const keep = (columns: Expr): Call => call("keep", { columns });
/** A null cell has its column's type, so the type alone does not show that there is a value. */
export const isNumber = (v: Expr): Expr => and(exists(v), lib("isNumber", { v }));
export const differences = (...columns: string[]): Call =>
  call("difference", { columns: strings(columns), keepFirst: TRUE });

/** Several lists of names as one, in no order. */
export function allNames(...lists: readonly Names[]): Expr {
  const known = lists.filter(isKnown).flat();
  const [first, ...others] = lists.filter((list): list is Expr => !isKnown(list));
  return namesAnd(
    first ? others.reduce((arr, v) => call(imported("array", "concat"), { arr, v }), first) : [],
    known,
  );
}

/** Each row once for each of `count` numbers from 0, which the new columns can read. */
export function copies(count: bigint, columns: (n: Expr | undefined) => Named): Call[] {
  if (count === 1n) return [mapWith(columns(undefined))];
  const values = array(Array.from({ length: Number(count) }, (_, index) => int(index)));
  return [lib("copied", { values }), mapWith(columns(toInt(column("_copy"))))];
}

/** `time` moved on by `n` steps. */
export const stepsOn = (time: Expr, n: Expr | undefined, step: bigint): Expr =>
  n ? toTime(binary(toInt(time), "+", binary(n, "*", toInt(duration(step))))) : time;

/** Whether all are the same tree, or all are undefined. */
export const allSame = (exprs: readonly (Expr | undefined)[]): boolean =>
  new Set(exprs.map((expr) => fingerprint(expr ?? str("\0")))).size === 1;
