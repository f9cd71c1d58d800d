import { hex } from "./fmt.ts";
import { Time } from "./time.ts";
import { rfc3339 } from "./time-layout.ts";
import { GoMap, type GoValue, integerOf, Struct } from "./values.ts";

const object = (entries: [string, GoValue][]): string =>
  `{${entries.map(([key, value]) => `${toJson(key)}:${toJson(value)}`).join(",")}}`;

/** `encoding/json`: a map's keys are sorted, and what is special in HTML is escaped. */
export function toJson(value: GoValue): string {
  if (value instanceof GoMap) return object(value.sorted());
  if (value instanceof Struct) return object(Object.entries(value.all()));
  if (value instanceof Time) return toJson(rfc3339(value));
  const text = integerOf(value)?.toString() ?? JSON.stringify(value);
  return text.replace(/[<>&\u2028\u2029]/g, (char) => `\\u${hex(char.charCodeAt(0), 4)}`);
}
