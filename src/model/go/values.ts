import { Duration, durationText, Time } from "./time.ts";
import { MONTHS, timeText, WEEKDAYS } from "./time-layout.ts";

/** An integer that is not an int64. Go names the type when it complains of a verb. */
export class TypedInt {
  constructor(
    readonly type: "int" | "uint8" | "uint64" | "time.Month" | "time.Weekday",
    readonly value: bigint,
  ) {}
}

export class GoMap {
  constructor(
    readonly type: "map[string]string" | "map[string]interface {}",
    readonly entries: ReadonlyMap<string, GoValue>,
  ) {}

  sorted(): [string, GoValue][] {
    return [...this.entries].sort(([a], [b]) => compareText(a, b));
  }
}

export class Struct {
  constructor(
    readonly members: Readonly<Record<string, GoValue>>,
    /** Its members are reached as the struct's own. */
    readonly embedded?: Struct,
  ) {}

  all(): Readonly<Record<string, GoValue>> {
    return { ...this.embedded?.all(), ...this.members };
  }
}

/** What a template can hold. A number is a float64, a bigint an int64, and null is nil. */
export type GoValue = number | bigint | string | boolean | null | TypedInt | Duration | Time | GoMap | Struct;

/** Go's `error`: what evaluating a lambda or a template can end in. It carries no stack, which would cost more than the rest. */
export class GoError {
  constructor(readonly message: string) {}
}

export function raise(message: string): never {
  throw new GoError(message);
}

/** Something that Kapacitor does and the model does not. A replay that meets one shows nothing. */
export class NotModelled extends Error {}

export const int = (value: number | bigint): TypedInt => new TypedInt("int", BigInt(value));

export function integerOf(value: GoValue): bigint | undefined {
  if (value instanceof TypedInt) return value.value;
  if (value instanceof Duration) return value.nanos;
  return typeof value === "bigint" ? value : undefined;
}

/** The result of the value's `String` method, if it has one. */
export function ownText(value: GoValue): string | undefined {
  if (value instanceof Duration) return durationText(value.nanos);
  if (value instanceof Time) return timeText(value);
  if (!(value instanceof TypedInt)) return undefined;
  if (value.type === "time.Month") return MONTHS[Number(value.value) - 1];
  return value.type === "time.Weekday" ? WEEKDAYS[Number(value.value)] : undefined;
}

export function typeName(value: GoValue): string {
  if (value === null) return "<nil>";
  if (value instanceof TypedInt || value instanceof GoMap) return value.type;
  if (value instanceof Duration) return "time.Duration";
  if (value instanceof Time) return "time.Time";
  if (value instanceof Struct) return "struct";
  if (typeof value === "number") return "float64";
  return typeof value === "bigint" ? "int64" : typeof value === "string" ? "string" : "bool";
}

const [encoder, decoder] = [new TextEncoder(), new TextDecoder("utf-8", { ignoreBOM: true })];

export const bytesOf = (text: string): Uint8Array => encoder.encode(text);

export const sliceBytes = (text: string, start: number, end: number): string =>
  decoder.decode(bytesOf(text).subarray(start, end));

/** By code point, which is the order of the bytes. */
export function compareText(a: string, b: string): number {
  let at = 0;
  while (at < a.length && a[at] === b[at]) at++;
  return Math.sign((a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1));
}
