/** Values as Go's `fmt` prints them with `%v`. */
import { and, call, FALSE, ifElse, library, not, or, str, text } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Site } from "./execution.ts";
import { joinEntries } from "./maps.ts";
import { printTime } from "./time.ts";
import { type Definite, hasType, isPresent, onlyType, type Scalar, type Value } from "./value.ts";

export const NO_VALUE = "<no value>";

export const joined = (pieces: readonly Expr[], separator: string): Expr =>
  text(...pieces.flatMap((piece, index) => (index ? [separator, piece] : [piece])));

/** `absent` is what stands for nil, which depends on who is printing. */
export function printScalar(scalar: Scalar, absent: string): Expr {
  const { value, optional, shown } = scalar;
  if (shown) return shown;
  if (value.type === "int" || value.type === "bool") return str(String(value.value));
  if (!scalar.types.includes("float")) {
    if (!optional) return onlyType(scalar) === "string" ? value : call("string", { v: value });
    if (!absent) return call(library("orEmpty"), { v: value });
    return ifElse(isPresent(scalar), printScalar({ ...scalar, optional: false }, ""), str(absent));
  }
  return call(library("goText"), {
    v: value,
    absent: optional && absent !== NO_VALUE ? str(absent) : undefined,
  });
}

/** Prints the brackets of maps, lists and records, and leaves what is in them to `leaf`. */
export function printNested(value: Value, site: Site, leaf: (value: Definite) => Expr): Expr {
  const inner = (each: Value): Expr => printNested(each, site, leaf);
  switch (value.kind) {
    case "choice":
      return ifElse(value.test, inner(value.then), inner(value.otherwise));
    case "map": {
      const entries = joinEntries(value, " ", ({ key, value }) =>
        text(leaf({ kind: "scalar", value: key, types: ["string"], optional: false }), ":", leaf(value)),
      );
      return text("map[", entries, "]");
    }
    case "list":
      return text("[", joined(value.items.map(inner), " "), "]");
    case "struct":
      site.run.unsupported(site.span, "printing a whole record", "its layout can differ");
      return text(
        "{",
        joined(
          Object.values(value.fields).map((field) => inner(field())),
          " ",
        ),
        "}",
      );
    default:
      return leaf(value);
  }
}

export const print = (value: Value, site: Site, absent: string): Expr =>
  printNested(value, site, (leaf) => {
    const nil = value.kind === "list" ? "<nil>" : absent;
    if (leaf.kind === "scalar") return printScalar(leaf, nil);
    return leaf.kind === "time" ? printTime(leaf, site) : str(nil);
  });

/** `fmt.Sprint`, which sets a space between two operands if neither is a string. */
export function sprint(values: readonly Definite[], site: Site, absent: "<nil>" | typeof NO_VALUE): Expr {
  const isString = (value: Definite): Expr => {
    const standsAsString = { type: "bool", value: absent === NO_VALUE } as const;
    if (value.kind !== "scalar") return value.kind === "nil" ? standsAsString : FALSE;
    return or(hasType(value, "string"), and(standsAsString, not(isPresent(value))));
  };
  return text(
    ...values.flatMap((value, index) => [
      index ? ifElse(or(isString(values[index - 1]!), isString(value)), str(""), str(" ")) : "",
      print(value, site, absent),
    ]),
  );
}
