/**
 * Static types. Flux's own checker has accepted a program before we see it, but does not tell its types, and
 * the server needs them at run time: they decide a column's type and which rows a function refuses.
 * So they are inferred again here, and a mismatch is never an error.
 */
import type { Nature } from "../values/value.ts";

export interface Variable {
  readonly kind: "variable";
  /** How many definitions deep it was made; `GENERIC` once every use gets its own copy. */
  level: number;
  is?: Type;
}

export interface Row {
  readonly kind: "row";
  readonly label: string;
  readonly type: Type;
  readonly rest: Type;
}

export interface Parameter {
  readonly name: string;
  readonly type: Type;
  readonly pipe?: boolean;
  readonly optional?: boolean;
  /** The default's type, which only binds a call that leaves the argument out. */
  readonly fallback?: Type;
}

export interface FunctionType {
  readonly kind: "function";
  readonly parameters: readonly Parameter[];
  readonly result: Type;
}

/** A basic type has no parts, and neither has the empty record, which ends a row. */
export interface Constructed {
  readonly kind: "constructed";
  readonly nature: Nature;
  readonly parts: readonly Type[];
}

export type Type = Variable | Row | FunctionType | Constructed;

export const GENERIC = Infinity;

export const typeOf = (nature: Nature, ...parts: Type[]): Type => ({ kind: "constructed", nature, parts });
export const variable = (level: number): Variable => ({ kind: "variable", level });
export const row = (label: string, type: Type, rest: Type): Type => ({ kind: "row", label, type, rest });

export function resolve(type: Type): Type {
  while (type.kind === "variable" && type.is) type = type.is;
  return type;
}

/** Undefined for a variable. */
export function natureOfType(type: Type): Nature | undefined {
  if (type.kind === "variable") return undefined;
  return type.kind === "constructed" ? type.nature : type.kind === "row" ? "object" : "function";
}

/** The visible properties of a record type: a label hides the same one in the rest of its row. */
export function propertiesOf(type: Type): Map<string, Type> {
  const properties = new Map<string, Type>();
  for (let at = resolve(type); at.kind === "row"; at = resolve(at.rest)) {
    if (!properties.has(at.label)) properties.set(at.label, at.type);
  }
  return properties;
}

function eachVariable(unresolved: Type, visit: (found: Variable) => void): void {
  const type = resolve(unresolved);
  if (type.kind === "variable") visit(type);
  else if (type.kind === "constructed") for (const part of type.parts) eachVariable(part, visit);
  else if (type.kind === "row") {
    eachVariable(type.type, visit);
    eachVariable(type.rest, visit);
  } else {
    for (const parameter of type.parameters) {
      eachVariable(parameter.type, visit);
      if (parameter.fallback) eachVariable(parameter.fallback, visit);
    }
    eachVariable(type.result, visit);
  }
}

export function generalize(type: Type, level: number): void {
  eachVariable(type, (found) => {
    if (found.level > level) found.level = GENERIC;
  });
}

export function instantiate(generic: Type, level: number): Type {
  const copies = new Map<Variable, Variable>();
  const copy = (unresolved: Type): Type => {
    const type = resolve(unresolved);
    switch (type.kind) {
      case "variable":
        if (type.level === GENERIC && !copies.has(type)) copies.set(type, variable(level));
        return copies.get(type) ?? type;
      case "constructed":
        return type.parts.length === 0 ? type : typeOf(type.nature, ...type.parts.map(copy));
      case "row":
        return row(type.label, copy(type.type), copy(type.rest));
      case "function": {
        const parameters = type.parameters.map((each) => ({
          ...each,
          type: copy(each.type),
          fallback: each.fallback && copy(each.fallback),
        }));
        return { kind: "function", parameters, result: copy(type.result) };
      }
    }
  };
  return copy(generic);
}

function bind(unknown: Variable, type: Type): void {
  let recursive = false;
  eachVariable(type, (found) => {
    recursive ||= found === unknown;
    found.level = Math.min(found.level, unknown.level);
  });
  if (!recursive) unknown.is = type;
}

function tailOf(type: Type): Type {
  let at = resolve(type);
  while (at.kind === "row") at = resolve(at.rest);
  return at;
}

/** Finds a label in a record type, adding it if the type is open, and gives the type without it. */
function takeLabel(unresolved: Type, wanted: Row): Type | undefined {
  const type = resolve(unresolved);
  if (type.kind === "variable") {
    if (type === tailOf(wanted)) return undefined;
    const rest = variable(type.level);
    bind(type, row(wanted.label, wanted.type, rest));
    return rest;
  }
  if (type.kind !== "row") return undefined;
  if (type.label === wanted.label) {
    unify(type.type, wanted.type);
    return type.rest;
  }
  const rest = takeLabel(type.rest, wanted);
  return rest && row(type.label, type.type, rest);
}

function unifyFunctions(a: FunctionType, b: FunctionType): void {
  const partner = (of: Parameter, among: FunctionType): Parameter | undefined =>
    (of.pipe ? among.parameters.find(({ pipe }) => pipe) : undefined) ??
    among.parameters.find(({ name }) => name === of.name);
  for (const parameter of a.parameters) {
    const other = partner(parameter, b)?.type ?? parameter.fallback;
    if (other) unify(parameter.type, other);
  }
  for (const parameter of b.parameters) {
    if (parameter.fallback && !partner(parameter, a)) unify(parameter.type, parameter.fallback);
  }
  unify(a.result, b.result);
}

export function unify(left: Type, right: Type): void {
  const a = resolve(left);
  const b = resolve(right);
  if (a === b) return;
  if (a.kind === "variable") bind(a, b);
  else if (b.kind === "variable") bind(b, a);
  else if (a.kind === "function" && b.kind === "function") unifyFunctions(a, b);
  else if (a.kind === "row" && b.kind === "row") {
    const rest = takeLabel(b, a);
    if (rest) unify(a.rest, rest);
  } else if (a.kind === "constructed" && b.kind === "constructed" && a.nature === b.nature) {
    a.parts.forEach((part, index) => unify(part, b.parts[index]!));
  }
}
