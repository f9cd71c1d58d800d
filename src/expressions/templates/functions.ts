/** The functions that a template can call, but for `and` and `or`, which do not evaluate all their arguments. */
import { bool, call, FALSE, int, library, not, text, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { equalsAny, inOrder, type Ordering } from "./compare.ts";
import type { Site } from "./execution.ts";
import { jsonOfValue } from "./json.ts";
import { hasEntries, sizeOf } from "./maps.ts";
import { joined, NO_VALUE, print, sprint } from "./print.ts";
import { printf } from "./printf.ts";
import { byteLength, expectType, index, slice } from "./subscripts.ts";
import {
  boolValue,
  constantString,
  type Definite,
  describe,
  either,
  intValue,
  scalarTruth,
  stringValue,
  type Value,
} from "./value.ts";

interface GoFunction {
  /** The fewest and the most arguments. */
  readonly takes: readonly [number, number];
  readonly apply: (args: readonly Definite[], site: Site) => Value;
}

/** Whether `if` takes a value as true. Never null. */
export function truth(value: Value): Expr {
  switch (value.kind) {
    case "nil":
      return FALSE;
    case "scalar":
      return scalarTruth(value);
    case "map":
      return hasEntries(value);
    case "list":
      return bool(value.items.length > 0);
    case "choice":
      return either(value.test, truth(value.then), truth(value.otherwise));
    default:
      return TRUE;
  }
}

function length(value: Definite, site: Site): Value {
  if (value.kind === "map") return intValue(sizeOf(value));
  if (value.kind === "list") return intValue(int(value.items.length));
  if (value.kind !== "scalar") return site.run.fail(site.span, `${describe(value)} has no length`);
  return intValue(byteLength(expectType(value, "string", "the value given to len", site)));
}

function formatted([layout, ...args]: readonly Definite[], site: Site): Value {
  const constant = constantString(layout);
  if (constant !== undefined) return stringValue(printf(constant, args, site));
  const given = expectType(layout!, "string", "the format", site);
  if (given.type !== "string")
    site.run.unsupported(site.span, "a format that comes from the data", "it is printed as it is");
  return stringValue(given);
}

const unary = (apply: (value: Definite, site: Site) => Value): GoFunction => ({
  takes: [1, 1],
  apply: ([value], site) => apply(value!, site),
});

const ordering = (operator: Ordering): GoFunction => ({
  takes: [2, 2],
  apply: ([a, b], site) => boolValue(inOrder(a!, operator, b!, site)),
});

const escaper = (name: string): GoFunction => ({
  takes: [0, Infinity],
  apply(args, site) {
    const unescaped = sprint(args, site, NO_VALUE);
    return { ...stringValue(call(library(name), { v: unescaped })), unescaped };
  },
});

export const FUNCTIONS: Readonly<Record<string, GoFunction>> = {
  not: unary((value) => boolValue(not(truth(value)))),
  eq: { takes: [2, Infinity], apply: ([a, ...others], site) => boolValue(equalsAny(a!, others, site)) },
  ne: { takes: [2, 2], apply: ([a, ...others], site) => boolValue(not(equalsAny(a!, others, site))) },
  lt: ordering("<"),
  le: ordering("<="),
  gt: ordering(">"),
  ge: ordering(">="),
  len: unary(length),
  index: { takes: [1, Infinity], apply: ([item, ...keys], site) => index(item!, keys, site) },
  slice: { takes: [1, 3], apply: ([item, ...bounds], site) => slice(item!, bounds, site) },
  print: { takes: [0, Infinity], apply: (args, site) => stringValue(sprint(args, site, "<nil>")) },
  println: {
    takes: [0, Infinity],
    apply: (args, site) =>
      stringValue(
        text(
          joined(
            args.map((each) => print(each, site, "<nil>")),
            " ",
          ),
          "\n",
        ),
      ),
  },
  printf: { takes: [1, Infinity], apply: formatted },
  html: escaper("goHtml"),
  js: escaper("goJs"),
  urlquery: escaper("goUrlQuery"),
  call: {
    takes: [1, Infinity],
    apply: (_args, { run, span }) => run.fail(span, "there is no function to call"),
  },
  json: unary((value) => ({ ...stringValue(text(jsonOfValue(value), "\n")), isJson: true })),
  jsonCompact: unary((value) => ({ ...stringValue(jsonOfValue(value)), isJson: true })),
};
