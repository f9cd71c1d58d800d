/** Flux's values. A float is a number and an int a bigint; the rest that JavaScript lacks are classes. */
import type { Callable } from "../language/callable.ts";
import type { Stream } from "../tables/stream.ts";
import type { Dict } from "./dict.ts";
import type { FluxRecord } from "./record.ts";
import type { Regex } from "./regex.ts";

export const COLUMN_TYPES = ["bool", "int", "uint", "float", "string", "time"] as const;
export type ColumnType = (typeof COLUMN_TYPES)[number];

/** The outermost part of a type. A missing column's is `invalid`. */
export type Nature =
  | ColumnType
  | "duration"
  | "bytes"
  | "regexp"
  | "array"
  | "object"
  | "dictionary"
  | "function"
  | "stream"
  | "invalid";

export class Null {
  constructor(readonly nature: Nature) {}
}

export class UInt {
  readonly value: bigint;

  constructor(value: bigint) {
    this.value = BigInt.asUintN(64, value);
  }
  get nature(): "uint" {
    return "uint";
  }
}

export class Time {
  /** `value` is in nanoseconds since 1970. */
  constructor(readonly value: bigint) {}
  get nature(): "time" {
    return "time";
  }
}

export class Duration {
  constructor(
    readonly nanoseconds: bigint,
    readonly months = 0,
  ) {}
  get nature(): "duration" {
    return "duration";
  }
}

export class Bytes {
  constructor(readonly data: Buffer) {}
  get nature(): "bytes" {
    return "bytes";
  }
}

type Boxed = Null | UInt | Time | Duration | Bytes | Regex | FluxRecord | Dict | Callable | Stream;
export type Value = boolean | number | bigint | string | readonly Value[] | Boxed;

export const NULL = new Null("invalid");

const NULLS = new Map<Nature, Null>([["invalid", NULL]]);

export function nullOf(nature: Nature): Null {
  let found = NULLS.get(nature);
  if (!found) NULLS.set(nature, (found = new Null(nature)));
  return found;
}

export function natureOf(value: Value): Nature {
  if (typeof value === "string") return "string";
  if (typeof value === "number") return "float";
  if (typeof value === "bigint") return "int";
  if (typeof value === "boolean") return "bool";
  return (value as Boxed).nature ?? "array";
}

export const isArray = (value: Value): value is readonly Value[] => Array.isArray(value);

export const isColumnType = (nature: Nature): nature is ColumnType =>
  (COLUMN_TYPES as readonly Nature[]).includes(nature);

export const isNumeric = (nature: Nature): boolean =>
  nature === "float" || nature === "int" || nature === "uint";

export const int64 = (value: bigint): bigint => BigInt.asIntN(64, value);
export const MAX_INT = 2n ** 63n - 1n;
export const MIN_INT = -(2n ** 63n);

/** What JavaScript can compare and use as a key: the integer of a time or a uint, else the value itself. */
export const unboxed = (value: Value): Value =>
  value instanceof Time || value instanceof UInt ? value.value : value;

export const floatOf = (value: Value): number => (typeof value === "number" ? value : Number(unboxed(value)));

/** Go's conversion on amd64, where whatever does not fit becomes the least int. */
export const truncateToInt = (value: number): bigint =>
  Math.abs(value) < 2 ** 63 ? BigInt(Math.trunc(value)) : MIN_INT;

/** A uint or an int, which overflows as in Go. */
export const wrappedAs = (value: bigint, type: ColumnType): Value =>
  type === "uint" ? new UInt(value) : int64(value);
