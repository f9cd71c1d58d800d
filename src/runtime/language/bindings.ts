import { fail } from "../errors.ts";
import { FluxRecord } from "../values/record.ts";
import { isArray, natureOf, type Nature, type Value } from "../values/value.ts";
import { natureOfType, propertiesOf, resolve, type Type, type Variable } from "./types.ts";

const properties = new WeakMap<Type, [string, Type][]>();

function listedProperties(type: Type): [string, Type][] {
  let listed = properties.get(type);
  if (!listed) properties.set(type, (listed = [...propertiesOf(type)]));
  return listed;
}

/** Visits a value and those of its parts that the type speaks of. */
function walk(unresolved: Type, value: Value | undefined, visit: (type: Type, nature: Nature) => void): void {
  const type = resolve(unresolved);
  visit(type, value === undefined ? "invalid" : natureOf(value));
  if (type.kind === "row" && value instanceof FluxRecord) {
    for (const [label, each] of listedProperties(type)) walk(each, value.get(label), visit);
  } else if (
    type.kind === "constructed" &&
    type.nature === "array" &&
    value !== undefined &&
    isArray(value)
  ) {
    walk(type.parts[0]!, value[0], visit);
  }
}

/** Equal for two values that bind a type alike. */
export function bindingKey(type: Type, value: Value | undefined): string {
  let key = "";
  walk(type, value, (_, nature) => (key += nature));
  return key;
}

/** What a function's type variables stand for, once the types of its arguments are known. */
export class Bindings {
  private readonly natures = new Map<Variable, Nature>();

  bind(inferred: Type, value: Value | undefined): void {
    walk(inferred, value, (type, actual) => {
      if (actual === "invalid") return;
      const expected = this.natureOf(type);
      if (expected === "invalid") this.natures.set(type as Variable, actual);
      else if (expected !== actual) fail(`type conflict: ${expected} != ${actual}`);
    });
  }

  natureOf(unresolved: Type): Nature {
    const type = resolve(unresolved);
    return type.kind === "variable" ? (this.natures.get(type) ?? "invalid") : natureOfType(type)!;
  }
}
