/** JSON text as Go's `encoding/json` writes it. Each function gives a Flux string expression. */
import { call, ifElse, imported, library, ROW, str, text } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { isKnown } from "../steps.ts";
import { joinEntries } from "./maps.ts";
import { joined } from "./print.ts";
import { formatTime } from "./time.ts";
import { type Mapping, onlyType, type Scalar, type Value } from "./value.ts";

const quoted = (value: string): string =>
  JSON.stringify(value).replace(
    /[<>&\u2028\u2029]/g,
    (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

/** Of a string, a number, a boolean, a time in UTC or a null. Only a float needs a look first, for NaN. */
export function jsonOf(v: Expr, mayBeFloat = v.type !== "interpolation"): Expr {
  if (v.type === "string") return str(quoted(v.value));
  if (v.type === "int" || v.type === "bool") return str(String(v.value));
  return call(library(mayBeFloat ? "jsonOf" : "jsonText"), { v });
}

/** The members are JSON already, and keep their order. */
const jsonObject = (members: readonly (readonly [string, Expr])[]): Expr =>
  text(
    "{",
    joined(
      members.map(([name, json]) => text(quoted(name), ":", json)),
      ",",
    ),
    "}",
  );

const jsonArray = (items: readonly Expr[]): Expr => text("[", joined(items, ","), "]");

function jsonOfMap(map: Mapping): Expr {
  const names = map.names();
  if (isKnown(names) || map.isIndirect)
    return text(
      "{",
      joinEntries(map, ",", ({ key, value }) => text(jsonOf(key), ":", jsonOfValue(value))),
      "}",
    );
  const v = call(library(map.finite ? "jsonOfColumns" : "jsonOfAnyColumns"), { r: ROW, names });
  return map.suffix
    ? call(imported("strings", "replaceAll"), { v, t: str(`${map.suffix}":`), u: str('":') })
    : v;
}

function jsonOfScalar(scalar: Scalar): Expr {
  const { value, plain, optional, types } = scalar;
  if (plain && !optional && onlyType(scalar) === "string") return text('"', value, '"');
  if (!optional && onlyType(scalar) === "int" && value.type !== "int")
    return text(call("string", { v: value }));
  return jsonOf(value, types.includes("float"));
}

export function jsonOfValue(value: Value): Expr {
  switch (value.kind) {
    case "nil":
      return str("null");
    case "scalar":
      return value.json ?? jsonOfScalar(value);
    case "time":
      return value.zone
        ? text('"', formatTime(value, "2006-01-02T15:04:05.999999999Z07:00"), '"')
        : jsonOf(value.value, false);
    case "map":
      return jsonOfMap(value);
    case "list":
      return jsonArray(value.items.map(jsonOfValue));
    case "struct":
      return (
        value.json?.() ??
        jsonObject(Object.entries(value.fields).map(([name, field]) => [name, jsonOfValue(field())]))
      );
    case "choice":
      return ifElse(value.test, jsonOfValue(value.then), jsonOfValue(value.otherwise));
  }
}
