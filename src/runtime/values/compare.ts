import { FluxRecord } from "./record.ts";
import { Bytes, Duration, isArray, natureOf, Null, unboxed, type Value } from "./value.ts";

/** Moves surrogates above the rest of the plane, which makes UTF-16 sort as UTF-8 does. */
const rank = (unit: number): number => (unit < 0xd800 ? unit : unit < 0xe000 ? unit + 0x2000 : unit - 0x800);

/** By bytes, as Go compares. */
export function compareStrings(a: string, b: string): number {
  if (a === b) return 0;
  const shared = Math.min(a.length, b.length);
  for (let i = 0; i < shared; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) return rank(a.charCodeAt(i)) < rank(b.charCodeAt(i)) ? -1 : 1;
  }
  return a.length < b.length ? -1 : 1;
}

/** Orders two values of one column, nulls first. */
export function compare(a: Value, b: Value): number {
  if (a === b) return 0;
  if (a instanceof Null) return b instanceof Null ? 0 : -1;
  if (b instanceof Null) return 1;
  if (typeof a === "string") return compareStrings(a, b as string);
  const left = unboxed(a);
  const right = unboxed(b);
  return left < right ? -1 : left === right ? 0 : 1;
}

/** A null equals nothing. */
export function equal(a: Value, b: Value): boolean {
  if (a instanceof Null || b instanceof Null || natureOf(a) !== natureOf(b)) return false;
  if (isArray(a) && isArray(b)) return a.length === b.length && a.every((each, i) => equal(each, b[i]!));
  if (a instanceof FluxRecord && b instanceof FluxRecord) {
    const matches = ([label, value]: [string, Value]): boolean =>
      b.shape.has(label) && equal(value, b.get(label)!);
    return a.values.length === b.values.length && a.entries().every(matches);
  }
  if (a instanceof Duration && b instanceof Duration) {
    return a.months === b.months && a.nanoseconds === b.nanoseconds;
  }
  if (a instanceof Bytes && b instanceof Bytes) return a.data.equals(b.data);
  return unboxed(a) === unboxed(b);
}
