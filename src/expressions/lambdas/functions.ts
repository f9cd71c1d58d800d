/** Kapacitor's built-in functions: the types that each takes, and the Flux that does the same. */
import type { Verdict } from "../../diagnostics/diagnostic.ts";
import {
  and,
  binary,
  call,
  duration,
  ifElse,
  imported,
  int,
  library,
  record,
  regex,
  str,
} from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { ANY_TYPE } from "../row.ts";
import { atMost } from "../steps.ts";
import { cast, type Type } from "./cases.ts";
import type { LambdaScope } from "./scope.ts";

type Arguments = readonly [Expr, Expr, Expr, Expr];
type Write = (args: Arguments, scope: LambdaScope) => Expr;

export interface Overload {
  readonly takes: readonly Type[];
  readonly gives: Type;
  /** Absent where the translator has a rule of its own. */
  readonly value?: Write;
  /** Where Kapacitor's call does not fail. */
  readonly requires?: Write;
}

export interface Builtin {
  readonly overloads: readonly Overload[];
  /** It takes a column of any type as it is, with no cast. */
  readonly converts?: true;
  /** How it differs, if it does. */
  readonly difference?: string;
}

/** A call whose arguments come in the order of these parameters. */
const calling =
  (callee: Expr, ...parameters: string[]): Write =>
  (args) =>
    call(callee, Object.fromEntries(parameters.map((parameter, at) => [parameter, args[at]])));

const fromLibrary = (name: string): Write => calling(library(name), "v");

function direct(callee: Expr, parameters: Record<string, Type>, gives: Type): Builtin {
  return {
    overloads: [
      { takes: Object.values(parameters), gives, value: calling(callee, ...Object.keys(parameters)) },
    ],
  };
}

const math = (name: string, parameters: Record<string, Type> = { x: "float" }): Builtin =>
  direct(imported("math", name), parameters, "float");

const stringFunction = (name: string, gives: Type, ...others: string[]): Builtin =>
  direct(
    imported("strings", name),
    Object.fromEntries(["v", ...others].map((each) => [each, "string"])),
    gives,
  );

function calendar(name: string): Builtin {
  const value: Write = ([t], { timeZone = "UTC" }) => {
    const location = timeZone === "UTC" ? undefined : record({ zone: str(timeZone), offset: duration(0n) });
    return call(imported("date", name), { t, location });
  };
  return { overloads: [{ takes: ["time"], gives: "int", value }] };
}

function conversion(gives: Type, parses?: Write, ...more: Overload[]): Builtin {
  const value: Write = ([v]) => cast(gives, v);
  const from = (type: Type): Overload => ({
    takes: [type],
    gives,
    value,
    ...(parses && type === "string" ? { requires: parses } : {}),
  });
  return { converts: true, overloads: [...ANY_TYPE.map(from), ...more] };
}

const isTrueText: Write = ([v]) => binary(cast("string", v), "=~", regex("^(1|t|T|true|True|TRUE)$"));

const ONE_FLOAT = [
  ...["abs", "ceil", "floor", "trunc", "sqrt", "cbrt", "exp", "exp2", "expm1"],
  ...["log", "log2", "log10", "log1p", "logb", "erf", "erfc", "gamma", "j0", "j1", "y0", "y1"],
  ...["sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh", "asinh", "acosh", "atanh"],
];
const X_AND_Y = { x: "float", y: "float" } as const;

const TABLE: Record<string, Builtin> = {
  bool: {
    converts: true,
    overloads: ANY_TYPE.map((type) => ({
      takes: [type],
      gives: "bool",
      value: isTrueText,
      requires: fromLibrary("convertsToBool"),
    })),
  },
  int: conversion("int", fromLibrary("isIntText")),
  float: conversion("float", fromLibrary("isFloatText")),
  string: conversion("string", undefined, {
    takes: ["duration"],
    gives: "string",
    value: fromLibrary("durationLiteralOf"),
  }),
  duration: {
    overloads: [
      { takes: ["duration"], gives: "duration", value: ([v]) => v },
      {
        takes: ["float", "duration"],
        gives: "duration",
        value: ([v, unit]) => cast("int", binary(v, "*", cast("float", unit))),
      },
      { takes: ["int", "duration"], gives: "duration", value: ([v, unit]) => binary(v, "*", unit) },
      {
        takes: ["string", "duration"],
        gives: "duration",
        value: fromLibrary("nanosecondsIn"),
        requires: fromLibrary("isDurationText"),
      },
    ],
  },

  ...Object.fromEntries(ONE_FLOAT.map((name) => [name, math(name)])),
  atan2: math("atan2", { y: "float", x: "float" }),
  hypot: math("hypot", { p: "float", q: "float" }),
  max: math("mMax", X_AND_Y),
  min: math("mMin", X_AND_Y),
  mod: math("mod", X_AND_Y),
  pow: math("pow", X_AND_Y),
  pow10: math("pow10", { n: "int" }),
  jn: math("jn", { n: "int", x: "float" }),
  yn: math("yn", { n: "int", x: "float" }),

  strContains: stringFunction("containsStr", "bool", "substr"),
  strContainsAny: stringFunction("containsAny", "bool", "chars"),
  strCount: stringFunction("countStr", "int", "substr"),
  strHasPrefix: stringFunction("hasPrefix", "bool", "prefix"),
  strHasSuffix: stringFunction("hasSuffix", "bool", "suffix"),
  strIndex: stringFunction("index", "int", "substr"),
  strIndexAny: stringFunction("indexAny", "int", "chars"),
  strLastIndex: stringFunction("lastIndex", "int", "substr"),
  strLastIndexAny: stringFunction("lastIndexAny", "int", "chars"),
  strLength: direct(library("lengthInBytes"), { v: "string" }, "int"),
  strReplace: direct(
    imported("strings", "replace"),
    { v: "string", t: "string", u: "string", i: "int" },
    "string",
  ),
  strSubstring: {
    overloads: [
      {
        takes: ["string", "int", "int"],
        gives: "string",
        value: calling(library("substringInBytes"), "v", "start", "stop"),
        requires: ([v, start, stop]) =>
          and(
            atMost(int(0), start),
            atMost(start, stop),
            binary(stop, "<", call(library("lengthInBytes"), { v })),
          ),
      },
    ],
  },
  strToLower: stringFunction("toLower", "string"),
  strToUpper: stringFunction("toUpper", "string"),
  strTrim: stringFunction("trim", "string", "cutset"),
  strTrimLeft: stringFunction("trimLeft", "string", "cutset"),
  strTrimPrefix: stringFunction("trimPrefix", "string", "prefix"),
  strTrimRight: stringFunction("trimRight", "string", "cutset"),
  strTrimSpace: stringFunction("trimSpace", "string"),
  strTrimSuffix: stringFunction("trimSuffix", "string", "suffix"),
  regexReplace: direct(
    imported("regexp", "replaceAllString"),
    { r: "regex", v: "string", t: "string" },
    "string",
  ),
  humanBytes: {
    converts: true,
    overloads: (["float", "int"] as const).map((type) => ({
      takes: [type],
      gives: "string",
      value: fromLibrary("humanBytes"),
    })),
  },

  unixNano: { overloads: [{ takes: ["time"], gives: "int", value: ([v]) => cast("int", v) }] },
  minute: calendar("minute"),
  hour: calendar("hour"),
  weekday: calendar("weekDay"),
  day: calendar("monthDay"),
  month: calendar("month"),
  year: calendar("year"),
  now: {
    overloads: [{ takes: [], gives: "time", value: (_none, { arrival }) => arrival ?? call("now") }],
    difference:
      "gives the time of the point, the window or the query, not the clock's as Kapacitor handles it",
  },

  if: {
    overloads: ([...ANY_TYPE, "duration", "regex", "time"] as const).map((type) => ({
      takes: ["bool", type, type],
      gives: type,
      value: ([test, then, otherwise]) => ifElse(test, then, otherwise),
    })),
  },
  isPresent: {
    overloads: ([...ANY_TYPE, "missing"] as const).map((type) => ({ takes: [type], gives: "bool" })),
  },

  count: { overloads: [{ takes: [], gives: "int" }] },
  sigma: { overloads: [{ takes: ["float"], gives: "float" }] },
  spread: { overloads: [{ takes: ["float"], gives: "float" }] },
  rand: {
    overloads: [
      { takes: [], gives: "int", value: (_args, { row }) => scrambled(row.time) },
      {
        takes: ["int"],
        gives: "int",
        value: ([n], { row }) => ifElse(atMost(n, int(0)), int(0), binary(scrambled(row.time), "%", n)),
      },
    ],
    difference: "is worked out from the point's time, so points of one time get the same number",
  },
};

const scrambled = (v: Expr): Expr => call(library("scrambledTime"), { v });

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map(Object.entries(TABLE));

export interface FunctionCoverage {
  readonly name: string;
  /** Such as `(float, float) → float`. */
  readonly signatures: readonly string[];
  readonly verdict: Verdict;
  readonly difference?: string;
}

export const lambdaFunctions = (): FunctionCoverage[] =>
  [...BUILTINS].map(([name, { overloads, difference }]) => ({
    name,
    signatures: overloads.map(({ takes, gives }) => `(${takes.join(", ")}) → ${gives}`),
    ...(difference ? { verdict: "approximate", difference } : { verdict: "exact" }),
  }));
