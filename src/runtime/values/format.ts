/** Values as text, in each of the ways that Flux has. */
import { fail, unsupported, type Place } from "../errors.ts";
import { Dict } from "./dict.ts";
import { FluxRecord } from "./record.ts";
import { Regex } from "./regex.ts";
import { formatDuration, formatFullTime } from "./time.ts";
import { Bytes, Duration, isArray, natureOf, Null, Time, UInt, type Value } from "./value.ts";

/** Go's `%q`, for messages. */
export const quoted = (text: string): string => JSON.stringify(text);

/** The shortest digits that read back the same, never with an exponent. */
export function formatFloat(value: number): string {
  if (!Number.isFinite(value)) return Number.isNaN(value) ? "NaN" : value > 0 ? "+Inf" : "-Inf";
  if (Object.is(value, -0)) return "-0";
  const text = String(value);
  if (!text.includes("e")) return text;
  const [mantissa, exponent] = Math.abs(value).toExponential().split("e") as [string, string];
  const digits = mantissa.replace(".", "");
  const power = Number(exponent);
  return (
    (value < 0 ? "-" : "") +
    (power < 0 ? `0.${"0".repeat(-power - 1)}${digits}` : digits.padEnd(power + 1, "0"))
  );
}

/** With at least two digits in the exponent, as Go prints it. */
const formatExponent = (value: number): string =>
  Number.isFinite(value) ? value.toExponential().replace(/e([+-])(\d)$/, "e$10$2") : formatFloat(value);

/** Undefined for a value that interpolation refuses. */
export function stringify(value: Value): string | undefined {
  if (typeof value === "string") return value;
  if (typeof value === "number") return formatFloat(value);
  if (typeof value !== "object") return String(value);
  if (value instanceof UInt) return String(value.value);
  if (value instanceof Time) return formatFullTime(value.value);
  return value instanceof Duration ? formatDuration(value) : undefined;
}

export function interpolate(value: Value, place?: Place): string {
  if (value instanceof Null) fail("interpolated expression produced a null value", place);
  return stringify(value) ?? fail("invalid interpolation type", place);
}

function displayList(open: string, items: string[], close: string, depth: number, comma = ","): string {
  if (items.length <= 3) return open + items.join(", ") + close;
  const newline = `\n${"    ".repeat(depth)}`;
  return `${open}${newline}    ${items.join(`${comma}${newline}    `)}${newline}${close}`;
}

export function display(value: Value, depth = 0): string {
  const inner = (each: Value): string => display(each, depth + 1);
  const pair = ([key, each]: readonly [Value, Value]): string => `${inner(key)}: ${inner(each)}`;
  if (typeof value === "number") {
    const size = Math.abs(value);
    return size !== 0 && (size < 1e-4 || size >= 1e21) ? formatExponent(value) : formatFloat(value);
  }
  if (value instanceof Null) return "<null>";
  if (value instanceof Bytes) return `0x${value.data.toString("hex")}`;
  if (value instanceof Regex) return value.source;
  if (isArray(value)) return displayList("[", value.map(inner), "]", depth);
  if (value instanceof FluxRecord) return displayList("{", value.sortedEntries().map(pair), "}", depth);
  if (value instanceof Dict) {
    const pairs = value.entries().map(pair);
    return pairs.length === 0 ? "[:]" : displayList("[", pairs, "]", depth, ", ");
  }
  return (
    stringify(value) ?? (natureOf(value) === "stream" ? "<stream>" : unsupported("displaying a function"))
  );
}
