/** `index` and `slice`. Go counts a string in bytes. */
import { and, binary, bool, call, exists, ifElse, imported, int, library, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { atMost, isKnown } from "../steps.ts";
import type { Site } from "./execution.ts";
import { knownEntries } from "./maps.ts";
import { printScalar } from "./print.ts";
import {
  asType,
  choose,
  constantInt,
  type Definite,
  describe,
  hasType,
  intValue,
  listValue,
  type Mapping,
  NIL,
  stringValue,
  type Value,
} from "./value.ts";

/** Go fails on any other type. Flux gets an empty value then, so that the run goes on. */
export function expectType(value: Definite, type: "string" | "int", role: string, { run, span }: Site): Expr {
  const empty = type === "int" ? int(0) : str("");
  const suits = value.kind === "scalar" ? hasType(value, type) : bool(false);
  run.require(suits, span, `${role} is not ${type === "int" ? "an integer" : "a string"}`);
  return value.kind === "scalar" ? ifElse(suits, asType(value, type), empty) : empty;
}

const hexOf = (v: Expr): Expr => call(library("hexOf"), { v });

export const byteLength = (v: Expr): Expr =>
  v.type === "string"
    ? int(Buffer.byteLength(v.value))
    : binary(call(imported("strings", "strlen"), { v: hexOf(v) }), "/", int(2));

function lookUp(map: Mapping, key: Expr): Value {
  if (key.type === "string") return map.get(key) ?? NIL;
  const names = map.names();
  if (!isKnown(names)) {
    // The row has other columns than this map's.
    return choose(call("contains", { value: key, set: names }), map.get(key) ?? NIL, NIL);
  }
  return knownEntries(map, names).reduceRight<Value>(
    (others, entry) => choose(and(binary(key, "==", entry.key), entry.present), entry.value, others),
    NIL,
  );
}

function orEmpty(value: Value): Value {
  if (value.kind === "choice") return choose(value.test, orEmpty(value.then), orEmpty(value.otherwise));
  return stringValue(value.kind === "scalar" ? printScalar(value, "") : str(""));
}

function indexOnce(item: Definite, key: Definite, site: Site): Value {
  const { run, span } = site;
  if (item.kind === "map") {
    const found = lookUp(item, expectType(key, "string", "the key", site));
    return item.ofStrings ? orEmpty(found) : found;
  }
  if (item.kind !== "list" && item.kind !== "scalar")
    return run.fail(span, `${describe(item)} cannot be indexed`);
  const position = expectType(key, "int", "the index", site);
  const requireWithin = (length: Expr): Expr => {
    const within = and(
      atMost(int(0), position),
      position.type === "int" ? atMost(int(position.value + 1n), length) : binary(position, "<", length),
    );
    run.require(within, span, "the index is out of range");
    return within;
  };
  if (item.kind === "list") {
    requireWithin(int(item.items.length));
    if (position.type === "int") return item.items[Number(position.value)] ?? NIL;
    return item.items.reduceRight<Value>(
      (others, each, at) => choose(binary(position, "==", int(at)), each, others),
      NIL,
    );
  }
  const v = expectType(item, "string", "the value indexed", site);
  const start = binary(int(2), "*", position);
  const digits = call(imported("strings", "substring"), {
    v: hexOf(v),
    start,
    end: binary(start, "+", int(2)),
  });
  const byte = call(imported("contrib/bonitoo-io/hex", "int"), { v: digits });
  return { ...intValue(ifElse(requireWithin(byteLength(v)), byte, int(0))), goType: "uint8" };
}

export function index(item: Definite, keys: readonly Definite[], site: Site): Value {
  const { run, span } = site;
  if (item.kind === "nil") return run.fail(span, "a missing value cannot be indexed");
  if (!keys.length && item.kind === "scalar" && item.optional) {
    run.require(exists(item.value), span, "the value indexed is missing");
  }
  return keys.reduce<Value>(
    (inner, key) => run.eachWay([inner], ([each]) => indexOnce(each!, key, site)),
    item,
  );
}

export function slice(item: Definite, bounds: readonly Definite[], site: Site): Value {
  const [from, to] = bounds.map((bound) => expectType(bound, "int", "a bound of the slice", site));
  const v = item.kind === "list" ? undefined : expectType(item, "string", "the value sliced", site);
  const length = item.kind === "list" ? int(item.items.length) : byteLength(v!);
  const [start = int(0), end = length] = [from, to];
  const within = and(atMost(int(0), start), atMost(start, end), to ? atMost(end, length) : bool(true));
  site.run.require(within, site.span, "the slice is out of range");
  if (item.kind !== "list") return stringValue(call(library("goSlice"), { v, start, end }));
  if (bounds.some((bound) => constantInt(bound) === undefined)) {
    site.run.unsupported(site.span, "slicing a list at places that vary", "the whole list is used");
    return item;
  }
  return listValue(item.items.slice(...bounds.map((bound) => Number(constantInt(bound)))));
}
