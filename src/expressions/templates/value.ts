/** The Go values that a template works with. Their shape is known when converting; their content is Flux. */
import type { Diagnostic, Span } from "../../diagnostics/diagnostic.ts";
import {
  and,
  binary,
  call,
  exists,
  FALSE,
  ifElse,
  int,
  isFalse,
  isTrue,
  library,
  not,
  or,
  str,
  TRUE,
} from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Column, Names, ValueType } from "../row.ts";

/** A string, a number or a boolean. Where an optional one is null, Go has nil. */
export interface Scalar extends Column {
  readonly kind: "scalar";
  /** Go's name for the type, where it is not that of a field: `int`, `time.Duration`. */
  readonly goType?: string;
  /** What its `String` method gives. */
  readonly shown?: Expr;
  /** Its JSON, where that is not the value's own. */
  readonly json?: Expr;
  /** Whether its text is only ever letters, digits, dots and hyphens, which need no escaping in HTML. */
  readonly plain?: boolean;
  /** Whether it is JSON text, in which Go has escaped `<`, `>`, `&` and control characters. */
  readonly isJson?: boolean;
  /** The text that `html` or `urlquery` made it from. */
  readonly unescaped?: Expr;
  /** Reported where a template names a value that we can only guess. */
  readonly caveat?: (span: Span) => Diagnostic;
}

export interface Time {
  readonly kind: "time";
  readonly value: Expr;
  /** An IANA name; UTC if there is none. */
  readonly zone?: string;
}

/** A Go map from strings. */
export interface Mapping {
  readonly kind: "map";
  /** Whether it is a `map[string]string`, of which `index` gives "" for a missing key. */
  readonly ofStrings: boolean;
  /** As in RowView. */
  readonly finite?: boolean;
  readonly suffix?: string;
  /** Whether the row's columns do not hold the values as they are. */
  readonly isIndirect?: boolean;
  names(): Names;
  /** Undefined if there is never such a key. */
  get(key: Expr): Scalar | undefined;
}

export interface Struct {
  readonly kind: "struct";
  /** In Go's order. Each is called only if the template reads it. */
  readonly fields: Readonly<Record<string, () => Value>>;
  /** Its JSON, where that is not an object of the fields under their own names. */
  readonly json?: () => Expr;
}

export interface List {
  readonly kind: "list";
  readonly items: readonly Value[];
}

/** One of two values of different shapes. */
export interface Choice {
  readonly kind: "choice";
  readonly test: Expr;
  readonly then: Value;
  readonly otherwise: Value;
}

export type Definite = Scalar | Time | Mapping | Struct | List | { readonly kind: "nil" };
export type Value = Definite | Choice;

export const NIL: Definite = { kind: "nil" };

export const columnValue = ({ value, types, optional }: Column): Scalar => ({
  kind: "scalar",
  value,
  types,
  optional,
});

export const scalarOf = (type: ValueType, value: Expr): Scalar =>
  columnValue({ value, types: [type], optional: false });

export const stringValue = (value: Expr): Scalar => scalarOf("string", value);
export const wordValue = (value: Expr): Scalar => ({ ...stringValue(value), plain: true });
export const boolValue = (value: Expr): Scalar => ({ ...scalarOf("bool", value), plain: true });
export const int64Value = (value: Expr): Scalar => ({ ...scalarOf("int", value), plain: true });
export const intValue = (value: Expr): Scalar => ({ ...int64Value(value), goType: "int" });
export const timeValue = (value: Expr): Time => ({ kind: "time", value });
export const listValue = (items: readonly Value[]): List => ({ kind: "list", items });

export const structValue = (fields: Struct["fields"], json?: Struct["json"]): Struct => ({
  kind: "struct",
  fields,
  json,
});

export const durationValue = (nanoseconds: Expr): Scalar => ({
  ...int64Value(nanoseconds),
  goType: "time.Duration",
  shown: call(library("goDuration"), { v: nanoseconds }),
});

/** The one type that a scalar can have, if that is known. */
export const onlyType = ({ types }: Scalar): ValueType | undefined =>
  types.length === 1 ? types[0] : undefined;

export const isPresent = (scalar: Scalar): Expr => (scalar.optional ? exists(scalar.value) : TRUE);

/** Never null. */
export function hasType(scalar: Scalar, type: ValueType): Expr {
  if (!scalar.types.includes(type)) return FALSE;
  return onlyType(scalar)
    ? isPresent(scalar)
    : call(library("holdsType"), { v: scalar.value, type: str(type) });
}

/** Only to be evaluated where `hasType` holds. The conversion keeps Flux from fixing the column's type. */
export const asType = (scalar: Scalar, type: ValueType): Expr =>
  onlyType(scalar) === type ? scalar.value : call(type, { v: scalar.value });

/** A value where it is known not to be nil. */
export const whenPresent = (value: Value): Value =>
  value.kind === "scalar" && value.optional ? { ...value, optional: false } : value;

/** `if test then a else b`, for booleans. */
export function either(test: Expr, then: Expr, otherwise: Expr): Expr {
  if (isTrue(then) || isFalse(otherwise)) return isTrue(then) ? or(test, otherwise) : and(test, then);
  if (isFalse(then)) return and(not(test), otherwise);
  return isTrue(otherwise) ? or(not(test), then) : ifElse(test, then, otherwise);
}

/** `if test then a else b`, for texts, of which many are empty both ways. */
export const eitherText = (test: Expr, then: Expr, otherwise: Expr): Expr =>
  then.type === "string" && otherwise.type === "string" && then.value === otherwise.value
    ? then
    : ifElse(test, then, otherwise);

const isSimple = (value: Value): value is Scalar =>
  value.kind === "scalar" && !!onlyType(value) && !value.optional && !value.shown && !value.unescaped;

export function choose(test: Expr, then: Value, otherwise: Value): Value {
  if (then === otherwise || isTrue(test)) return then;
  if (isFalse(test)) return otherwise;
  if (!isSimple(then) || !isSimple(otherwise)) return { kind: "choice", test, then, otherwise };
  const type = then.types[0]!;
  if (type !== onlyType(otherwise) || then.goType !== otherwise.goType)
    return { kind: "choice", test, then, otherwise };
  const value = (type === "bool" ? either : ifElse)(test, then.value, otherwise.value);
  return { ...scalarOf(type, value), goType: then.goType, plain: then.plain && otherwise.plain };
}

/** Go's `v != 0`, `v != ""` and so on. Never null. */
export function scalarTruth(scalar: Scalar): Expr {
  const { value } = scalar;
  if (value.type === "string" || value.type === "int" || value.type === "float")
    return value.value ? TRUE : FALSE;
  switch (onlyType(scalar)) {
    case "bool":
      return and(isPresent(scalar), value);
    case "string":
      return and(isPresent(scalar), binary(value, "!=", str("")));
    case "int":
      return and(isPresent(scalar), binary(value, "!=", int(0)));
    default:
      return call(library("goTruth"), { v: value });
  }
}

export function constantString(value: Value | undefined): string | undefined {
  return value?.kind === "scalar" && value.value.type === "string" ? value.value.value : undefined;
}

export function constantInt(value: Value | undefined): bigint | undefined {
  return value?.kind === "scalar" && value.value.type === "int" ? value.value.value : undefined;
}

const TYPE_WORDS = { float: "a float", int: "an integer", string: "a string", bool: "a boolean" };
const KIND_WORDS = {
  nil: "a missing value",
  time: "a time",
  map: "a map",
  struct: "a record",
  list: "a list",
};

/** For diagnostics. */
export function describe(value: Definite): string {
  if (value.kind !== "scalar") return KIND_WORDS[value.kind];
  const type = onlyType(value);
  return type ? TYPE_WORDS[type] : "a field's value";
}
