/** Builds the JSON text of a request. Flux encodes what it can; text that is JSON already is spliced in around that. */
import { array, bool, call, float, int, library, record, str, text } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { joined } from "../../expressions/templates/index.ts";
import { secretsIn } from "./secret.ts";
import { step } from "./steps.ts";

/** An expression whose value is JSON text. */
class RawJson {
  constructor(readonly text: Expr) {}
}

/** An expression whose value Flux is to encode. */
class Computed {
  constructor(readonly value: Expr) {}
}

/** An undefined member is left out. */
export type JsonObject = { readonly [key: string]: Json | undefined };
export type Json = string | number | boolean | null | RawJson | Computed | readonly Json[] | JsonObject;

export const raw = (json: Expr): RawJson => new RawJson(json);
export const computed = (value: Expr): Computed => new Computed(value);

const isList = (json: Json): json is readonly Json[] => Array.isArray(json);

const membersOf = (object: JsonObject): [string, Json][] =>
  Object.entries(object).filter((member): member is [string, Json] => member[1] !== undefined);

/** Flux cuts a record literal's key off at an `@`, as if a package's name followed. */
function memberValue(key: string, value: Json): Expr | undefined {
  const encodable = key.includes("@") ? undefined : fluxValue(value);
  return encodable && step(key, encodable);
}

/** The Flux value that encodes to it, if there is one. A secret stays apart, so that it can be left out of what is stored. */
function fluxValue(json: Json): Expr | undefined {
  if (json === null || json instanceof RawJson) return undefined;
  if (typeof json === "string") return str(json);
  if (typeof json === "boolean") return bool(json);
  if (typeof json === "number") return Number.isSafeInteger(json) ? int(json) : float(json);
  if (json instanceof Computed) return secretsIn(json.value).length ? undefined : json.value;
  if (isList(json)) {
    const items = json.map(fluxValue);
    // A Flux array has one type.
    const isUniform =
      json.length === 1 || (json.length > 1 && json.every((item) => typeof item === "string"));
    return isUniform && items.every((item) => item !== undefined) ? array(items) : undefined;
  }
  const members = membersOf(json).map(([key, value]) => [key, memberValue(key, value)] as const);
  const isEncodable = (member: (typeof members)[number]): member is [string, Expr] => member[1] !== undefined;
  return members.length && members.every(isEncodable) ? record(members) : undefined;
}

const isConstant = (json: Json): boolean =>
  typeof json !== "object" ||
  json === null ||
  (!(json instanceof RawJson || json instanceof Computed) &&
    Object.values(json).every((item) => isConstant(item ?? null)));

/** An object's members, without the braces. */
export function jsonMembers(object: JsonObject): Expr {
  const members = membersOf(object);
  const encodable = members.filter(([key, value]) => memberValue(key, value));
  const together = encodable.length > 1 ? fluxValue(Object.fromEntries(encodable)) : undefined;
  const apart = members
    .filter((member) => !together || !encodable.includes(member))
    .map(([key, value]) => text(`${JSON.stringify(key)}:`, step(key, json(value))));
  return joined(
    together ? [step("members", call(library("jsonMembers"), { v: together })), ...apart] : apart,
    ",",
  );
}

export function json(value: Json): Expr {
  if (value instanceof RawJson) return value.text;
  if (isConstant(value)) return str(JSON.stringify(value));
  const encodable = value instanceof Computed ? value.value : fluxValue(value);
  if (encodable) return call(library("jsonText"), { v: encodable });
  if (isList(value))
    return text(
      "[",
      joined(
        value.map((item) => step("item", json(item))),
        ",",
      ),
      "]",
    );
  return text("{", jsonMembers(value as JsonObject), "}");
}
