/** `{{range}}`: unrolled over what is known when converting, and a loop over names that only the run has. */
import {
  and,
  binary,
  bool,
  call,
  FALSE,
  id,
  ifElse,
  imported,
  int,
  isFalse,
  isTrue,
  not,
  str,
  text,
  TRUE,
} from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Pipe } from "../../parse/template/tree.ts";
import { isKnown } from "../steps.ts";
import { bind } from "./evaluate.ts";
import { type Site, TooLarge, type Variable } from "./execution.ts";
import { truth } from "./functions.ts";
import { eachName, entryAt, hasEntries, joinEntries, KEY, knownEntries } from "./maps.ts";
import {
  boolValue,
  choose,
  constantInt,
  type Definite,
  describe,
  eitherText,
  intValue,
  isPresent,
  type Mapping,
  stringValue,
  type Value,
} from "./value.ts";

export interface Loop {
  readonly pipe: Pipe;
  /** Whether another loop may run inside this one. */
  readonly hasInnerLoop: boolean;
  body(dot: Value): Expr;
  otherwise(): Expr;
}

interface Turn {
  readonly key: Value;
  readonly value: Value;
  readonly present: Expr;
}

/** Whether `{{continue}}` or `{{break}}` was met is kept like a variable, so that branches merge it. */
export const SKIPPING = "continue";
export const STOPPED = "break";

const MOST_TURNS = 1_000n;
const nothing = (): Expr => str("");

function turn({ key, value, present }: Turn, loop: Loop, { run }: Site): Expr {
  const body = (): Expr => {
    run.assign(STOPPED, boolValue(FALSE));
    run.declare(SKIPPING, boolValue(FALSE));
    bind(loop.pipe, loop.pipe.variables.length === 2 ? [key, value] : [value], run);
    return loop.body(value);
  };
  return run.branch(and(present, not(truth(run.variable(STOPPED)))), body, nothing, eitherText);
}

const isConstant = (value: Value): boolean =>
  value.kind === "scalar" && ["string", "int", "float", "bool"].includes(value.value.type);

/**
 * Nothing passes from one turn of Flux's loop to the next. But a variable that every turn sets to a constant,
 * as `$first = false` does, differs only on the first turn.
 */
function overNames(map: Mapping, names: Expr, loop: Loop, site: Site): Expr {
  const { run, span } = site;
  const alias = loop.hasInnerLoop ? `_key${run.variables.length}` : undefined;
  const entry = entryAt(map, alias ? id(alias) : KEY);
  if (!entry) return nothing();
  const { key, value, present } = entry;
  const once = (): Expr => turn({ key: stringValue(key), value, present: TRUE }, loop, site);

  const before = run.variables;
  const after = run.aside(once).variables;
  const isSet = (index: number): boolean =>
    after[index]!.value !== before[index]!.value && before[index]!.name !== STOPPED;
  const stops = !isFalse(truth(after.findLast(({ name }) => name === STOPPED)!.value));
  if (stops || after.some((variable, index) => isSet(index) && !isConstant(variable.value))) {
    run.unsupported(
      span,
      "a loop over all tags or fields that breaks off or keeps a result",
      "each turn starts afresh",
    );
  }
  const settledUnless = (untouched: () => Expr): Variable[] =>
    before.map(({ name, value: initial }, index) => {
      const { value: final } = after[index]!;
      return {
        name,
        value: isSet(index) && isConstant(final) ? choose(untouched(), initial, final) : initial,
      };
    });

  const keys = (): Expr => joinEntries(map, "", (each) => text(each.key, "\n"));
  run.variables = settledUnless(() => startsWith(keys(), text(key, "\n")));
  const { result, valid } = run.aside(once);
  run.variables = settledUnless(() => not(hasEntries(map)));
  if (!isTrue(valid)) {
    const failures = eachName(names, ifElse(and(present, not(valid)), str("!"), str("")), alias);
    run.valid = and(run.valid, binary(failures, "==", str("")));
  }
  return eachName(names, ifElse(present, result, str("")), alias);
}

const startsWith = (v: Expr, prefix: Expr): Expr => call(imported("strings", "hasPrefix"), { v, prefix });

function turnsOf(collection: Exclude<Definite, Mapping>, loop: Loop, { run, span }: Site): Turn[] {
  const numbered = (value: Value, index: number): Turn => ({
    key: intValue(int(index)),
    value,
    present: TRUE,
  });
  if (collection.kind === "nil") return [];
  if (collection.kind === "list") return collection.items.map(numbered);
  const count = constantInt(collection);
  const counts =
    collection.kind === "scalar" && collection.types.includes("int") && loop.pipe.variables.length < 2;
  if (!counts) {
    const absent = collection.kind === "scalar" ? not(isPresent(collection)) : FALSE;
    run.require(absent, span, `range is given ${describe(collection)}`);
  } else if (count === undefined) {
    run.unsupported(span, "a range over a number that comes from the data", "it has no turns");
  } else if (count > MOST_TURNS) {
    throw new TooLarge();
  }
  return Array.from({ length: counts ? Number(count ?? 0n) : 0 }, (_, index) =>
    numbered(intValue(int(index)), index),
  );
}

export function range(collection: Value, loop: Loop, site: Site): Expr {
  const { run } = site;
  if (collection.kind === "choice") {
    const way = (value: Value) => (): Expr => range(value, loop, site);
    return run.branch(collection.test, way(collection.then), way(collection.otherwise), eitherText);
  }
  const unrolled = (turns: readonly Turn[]): Expr => text(...turns.map((each) => turn(each, loop, site)));
  const numbered = collection.kind === "map" ? [] : turnsOf(collection, loop, site);
  const turns = run.scoped(() => {
    run.declare(STOPPED, boolValue(FALSE));
    if (collection.kind !== "map") return unrolled(numbered);
    const names = collection.names();
    if (!isKnown(names)) return overNames(collection, names, loop, site);
    return unrolled(
      knownEntries(collection, names).map((entry) => ({ ...entry, key: stringValue(entry.key) })),
    );
  });
  const isEmpty = collection.kind === "map" ? not(hasEntries(collection)) : bool(!numbered.length);
  return text(turns, run.branch(isEmpty, loop.otherwise, nothing, eitherText));
}
