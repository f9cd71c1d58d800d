import { RE2JS } from "re2js";
import { Duration, Time } from "../go/time.ts";

/** What a reference gives when the point has neither a field nor a tag of that name. */
export const MISSING = Symbol("missing");

export interface Values {
  float: number;
  int: bigint;
  string: string;
  bool: boolean;
  duration: Duration;
  time: Time;
  regex: RE2JS;
  missing: typeof MISSING;
}

export type Type = keyof Values;
export type Value = Values[Type];

export function typeOf(value: Value): Type {
  if (typeof value === "number") return "float";
  if (typeof value === "bigint") return "int";
  if (typeof value === "string") return "string";
  if (typeof value === "boolean") return "bool";
  return value instanceof Duration
    ? "duration"
    : value instanceof Time
      ? "time"
      : value instanceof RE2JS
        ? "regex"
        : "missing";
}

/** One way to call a function or an operator. Nothing is converted to fit. */
export interface Overload {
  readonly takes: readonly Type[];
  readonly gives: Type;
  readonly call: (args: readonly Value[]) => Value;
}

type Arguments<Takes extends readonly Type[]> = { [At in keyof Takes]: Values[Takes[At]] };

export function overload<const Takes extends readonly Type[], Gives extends Type>(
  takes: Takes,
  gives: Gives,
  call: (...args: Arguments<Takes>) => Values[Gives],
): Overload {
  return { takes, gives, call: (args) => call(...(args as Arguments<Takes>)) };
}
