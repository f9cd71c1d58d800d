/** `int(v:)` and its kin, for values that are not null. */
import { isUtf8 } from "node:buffer";
import { fail } from "../errors.ts";
import { quoted, stringify } from "./format.ts";
import { lengthOf, parseDuration, parseTime } from "./time.ts";
import { Bytes, Duration, floatOf, int64, isNumeric, MIN_INT, natureOf } from "./value.ts";
import { Time, truncateToInt, UInt, unboxed, type Value } from "./value.ts";

function refuse(value: Value, to: string): never {
  if (typeof value === "string")
    fail(`cannot convert string ${quoted(value)} to ${to} due to invalid syntax`);
  return fail(`cannot convert ${natureOf(value)} to ${to}`);
}

function integerOf(value: Value, to: string): bigint {
  if (typeof value === "boolean") return BigInt(value);
  const integer = value instanceof Duration ? lengthOf(value) : unboxed(value);
  return typeof integer === "bigint" ? integer : refuse(value, to);
}

export function toInt(value: Value): bigint {
  if (typeof value === "number") return truncateToInt(value);
  if (typeof value !== "string") return int64(integerOf(value, "int"));
  return /^[+-]?\d+$/.test(value) && int64(BigInt(value)) === BigInt(value)
    ? BigInt(value)
    : refuse(value, "int");
}

export function toUInt(value: Value): UInt {
  if (typeof value === "number")
    return new UInt(value >= 2 ** 63 ? truncateToInt(value - 2 ** 63) | MIN_INT : truncateToInt(value));
  if (typeof value !== "string") return new UInt(integerOf(value, "uint"));
  return /^\d+$/.test(value) && BigInt(value) < 2n ** 64n ? new UInt(BigInt(value)) : refuse(value, "uint");
}

/** Go's `strconv.ParseFloat`. */
export function parseFloat64(text: string): number | undefined {
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith("-") ? -Infinity : Infinity;
  if (/^nan$/i.test(text)) return NaN;
  let value = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : NaN;
  const hex = /^([+-]?)0x([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)$/i.exec(text);
  if (hex) {
    const [, sign, whole, fraction = "", exponent] = hex;
    value = parseInt(sign! + whole! + fraction, 16) * 2 ** (Number(exponent) - 4 * fraction.length);
  }
  return Number.isFinite(value) ? value : undefined;
}

export function toFloat(value: Value): number {
  if (typeof value === "string") return parseFloat64(value) ?? refuse(value, "float");
  return typeof value === "boolean" || isNumeric(natureOf(value)) ? floatOf(value) : refuse(value, "float");
}

export function toBool(value: Value): boolean {
  if (typeof value === "boolean") return value;
  if (value === "true" || value === "false") return value === "true";
  if (typeof value === "string") fail(`cannot convert string ${quoted(value)} to bool`);
  if (!isNumeric(natureOf(value))) refuse(value, "bool");
  if (floatOf(value) === 0 || floatOf(value) === 1) return floatOf(value) === 1;
  return fail(`cannot convert ${natureOf(value)} ${stringify(value)} to bool, must be 0 or 1`);
}

export function toText(value: Value): string {
  if (!(value instanceof Bytes)) return stringify(value) ?? refuse(value, "string");
  return isUtf8(value.data)
    ? value.data.toString()
    : fail("bytes contained non utf8 bytes, cannot be converted into a string");
}

export function toTime(value: Value): Time {
  const time = typeof value === "string" ? parseTime(value) : unboxed(value);
  return typeof time === "bigint" ? new Time(int64(time)) : refuse(value, "time");
}

export function toDuration(value: Value): Duration {
  if (value instanceof Duration) return value;
  if (typeof value === "string") return parseDuration(value) ?? refuse(value, "duration");
  return typeof value === "bigint" || value instanceof UInt
    ? new Duration(toInt(value))
    : refuse(value, "duration");
}

export const toBytes = (value: Value): Bytes =>
  typeof value === "string" ? new Bytes(Buffer.from(value)) : refuse(value, "bytes");
