/** JSON as Go's `encoding/json` writes it. */
import { fail } from "../errors.ts";
import { compareStrings } from "./compare.ts";
import { Dict } from "./dict.ts";
import { display, formatFloat } from "./format.ts";
import { FluxRecord } from "./record.ts";
import { Regex } from "./regex.ts";
import { formatDuration, formatTime } from "./time.ts";
import { Bytes, Duration, isArray, natureOf, Null, Time, UInt, type Value } from "./value.ts";

const escapeUnit = (unit: string): string => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`;

const encodeString = (text: string): string => JSON.stringify(text).replace(/[<>&\u2028\u2029]/g, escapeUnit);

export function encodeJson(value: Value): string {
  const object = (entries: (readonly [string, Value])[]): string => {
    entries.sort(([a], [b]) => compareStrings(a, b));
    return `{${entries.map(([key, each]) => `${encodeString(key)}:${encodeJson(each)}`).join(",")}}`;
  };
  if (typeof value === "string") return encodeString(value);
  if (typeof value === "number") {
    if (!Number.isFinite(value)) fail(`json: unsupported value: ${formatFloat(value)}`);
    return Object.is(value, -0) ? "-0" : String(value);
  }
  if (typeof value !== "object") return String(value);
  if (value instanceof Null) return "null";
  if (value instanceof FluxRecord) return object(value.entries());
  if (isArray(value)) return `[${value.map(encodeJson).join(",")}]`;
  if (value instanceof UInt) return String(value.value);
  if (value instanceof Time) return `"${formatTime(value.value)}"`;
  if (value instanceof Duration) return `"${formatDuration(value)}"`;
  if (value instanceof Bytes) return `"${value.data.toString("base64")}"`;
  if (value instanceof Regex) return encodeString(value.source);
  if (value instanceof Dict) return object(value.entries().map(([key, each]) => [display(key), each]));
  return fail(`cannot encode a ${natureOf(value)} value`);
}
