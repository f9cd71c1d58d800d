import type { Nature } from "../values/value.ts";
import { GENERIC, row, typeOf, variable, type Parameter, type Type } from "./types.ts";

/** Reads a builtin's type, such as `(<-tables: stream[A], ?column: string) => stream[B]`. */
export function parseSignature(text: string): Type {
  const tokens = text.match(/<-|=>|\w+|\S/g)!;
  const variables = new Map<string, Type>();
  let at = 0;
  const next = (): string => tokens[at++]!;
  const skip = (token: string): boolean => tokens[at] === token && ++at > 0;

  function listUntil<T>(close: string, item: () => T): T[] {
    const items: T[] = [];
    while (!skip(close)) {
      items.push(item());
      skip(",");
    }
    return items;
  }

  function parameter(): Parameter {
    const [pipe, optional, name] = [skip("<-"), skip("?"), next()];
    skip(":");
    return { name, pipe, optional, type: type() };
  }

  function recordType(): Type {
    const tail = tokens[at + 1] === "with" ? type() : typeOf("object");
    skip("with");
    return listUntil("}", parameter).reduceRight((rest, each) => row(each.name, each.type, rest), tail);
  }

  function type(): Type {
    const token = next();
    if (token === "(") {
      const parameters = listUntil(")", parameter);
      skip("=>");
      return { kind: "function", parameters, result: type() };
    }
    if (token === "{") return recordType();
    if (token === "[" || (token === "stream" && skip("["))) {
      const parts = [type(), ...(skip(":") ? [type()] : [])];
      skip("]");
      return typeOf(token === "stream" ? token : parts.length === 1 ? "array" : "dictionary", ...parts);
    }
    if (!/^[A-Z]$/.test(token)) return typeOf(token as Nature);
    if (!variables.has(token)) variables.set(token, variable(GENERIC));
    return variables.get(token)!;
  }

  return type();
}
