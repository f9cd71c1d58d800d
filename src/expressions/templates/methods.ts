/** The methods of Go's times and durations. */
import { templateLocalTime } from "../../diagnostics/kinds/templates.ts";
import { binary, call, FALSE, float, ifElse, int, library, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { SECOND, SINCE_YEAR_ONE } from "../../parse/duration.ts";
import { toFloat } from "../steps.ts";
import type { Site } from "./execution.ts";
import { datePart, formatTime, monthName, printTime, wallClock, weekdayName } from "./time.ts";
import {
  boolValue,
  type Definite,
  durationValue,
  int64Value,
  intValue,
  NIL,
  type Scalar,
  scalarOf,
  stringValue,
  type Time,
  type Value,
  wordValue,
} from "./value.ts";

/** A method gets its one argument as Flux, and a duration as nanoseconds. */
interface Method<Receiver> {
  readonly takes?: "duration" | "time" | "string";
  readonly apply: (receiver: Receiver, argument: Expr, site: Site) => Value;
}

type Methods<Receiver> = Readonly<Record<string, Method<Receiver>>>;

const nanoseconds = (time: Time): Expr => call("int", { v: time.value });
const at = (time: Time, v: Expr): Time => ({ ...time, value: call("time", { v }) });

const unix = (unit: bigint): Method<Time> => ({
  apply: (time) => int64Value(unit === 1n ? nanoseconds(time) : binary(nanoseconds(time), "/", int(unit))),
});

const clockPart = (name: string): Method<Time> => ({
  apply: (time) => intValue(datePart(name, wallClock(time))),
});

const namedPart = (name: string, goType: string, shown: (t: Expr) => Expr): Method<Time> => ({
  apply: (time) => ({ ...intValue(datePart(name, wallClock(time))), goType, shown: shown(wallClock(time)) }),
});

const compared = (operator: "<" | ">" | "=="): Method<Time> => ({
  takes: "time",
  apply: (time, other) => boolValue(binary(time.value, operator, other)),
});

const rounded = (toNearest: boolean): Method<Time> => ({
  takes: "duration",
  apply(time, unit, { run, span }) {
    if (unit.type !== "int")
      run.unsupported(span, "rounding a time by a duration that varies", "it is not rounded");
    if (unit.type !== "int" || unit.value <= 0n) return time;
    const lead = toNearest ? unit.value / 2n : 0n;
    const excess = binary(
      binary(nanoseconds(time), "+", int((SINCE_YEAR_ONE % unit.value) + lead)),
      "%",
      unit,
    );
    return at(time, binary(binary(nanoseconds(time), "+", int(lead)), "-", excess));
  },
});

export const TIME_METHODS: Methods<Time> = {
  String: { apply: (time, _none, site) => stringValue(printTime(time, site)) },
  Format: {
    takes: "string",
    apply(time, layout, site) {
      if (layout.type === "string") return stringValue(formatTime(time, layout.value, site));
      site.run.unsupported(site.span, "a time layout that comes from the data", "the usual layout is used");
      return stringValue(printTime(time, site));
    },
  },
  UTC: { apply: (time) => ({ ...time, zone: undefined }) },
  Local: {
    apply(time, _none, { run, span }) {
      if (run.timeZone !== "UTC") return { ...time, zone: run.timeZone };
      run.report(templateLocalTime(span));
      return time;
    },
  },
  Unix: unix(SECOND),
  UnixMilli: unix(1_000_000n),
  UnixMicro: unix(1_000n),
  UnixNano: unix(1n),
  Year: clockPart("year"),
  Month: namedPart("month", "time.Month", monthName),
  Day: clockPart("monthDay"),
  YearDay: clockPart("yearDay"),
  Weekday: namedPart("weekDay", "time.Weekday", weekdayName),
  Hour: clockPart("hour"),
  Minute: clockPart("minute"),
  Second: clockPart("second"),
  Nanosecond: clockPart("nanosecond"),
  IsZero: { apply: () => boolValue(FALSE) },
  Add: { takes: "duration", apply: (time, d) => at(time, binary(nanoseconds(time), "+", d)) },
  Sub: {
    takes: "time",
    apply: (time, v) => durationValue(binary(nanoseconds(time), "-", call("int", { v }))),
  },
  Truncate: rounded(false),
  Round: rounded(true),
  Before: compared("<"),
  After: compared(">"),
  Equal: compared("=="),
};

export const OTHER_TIME_METHODS = [
  ...["AddDate", "Compare", "GoString", "GobEncode", "In", "IsDST", "Location"],
  ...["MarshalBinary", "MarshalJSON", "MarshalText"],
];

/** Go adds the whole and the part, which can round otherwise than one division. */
const inUnitsOf = (unit: bigint): Method<Scalar> => ({
  apply({ value }) {
    const part = binary(toFloat(binary(value, "%", int(unit))), "/", float(Number(unit)));
    return scalarOf("float", binary(toFloat(binary(value, "/", int(unit))), "+", part));
  },
});

const wholeUnitsOf = (unit: bigint): Method<Scalar> => ({
  apply: ({ value }) => int64Value(binary(value, "/", int(unit))),
});

const STRINGER: Methods<Scalar> = { String: { apply: ({ shown }) => wordValue(shown ?? str("")) } };

export const DURATION_METHODS: Methods<Scalar> = {
  ...STRINGER,
  Hours: inUnitsOf(3600n * SECOND),
  Minutes: inUnitsOf(60n * SECOND),
  Seconds: inUnitsOf(SECOND),
  Milliseconds: wholeUnitsOf(1_000_000n),
  Microseconds: wholeUnitsOf(1_000n),
  Nanoseconds: { apply: ({ value }) => int64Value(value) },
  Abs: {
    apply: ({ value }) =>
      durationValue(ifElse(binary(value, "<", int(0)), binary(int(0), "-", value), value)),
  },
  Round: {
    takes: "duration",
    apply: ({ value }, unit) => durationValue(call(library("roundedTo"), { v: value, unit })),
  },
  Truncate: {
    takes: "duration",
    apply: ({ value }, unit) =>
      durationValue(ifElse(binary(unit, ">", int(0)), binary(value, "-", binary(value, "%", unit)), value)),
  },
};

function argumentAs(type: Method<never>["takes"], argument: Definite): Expr | undefined {
  if (argument.kind === "time") return type === "time" ? argument.value : undefined;
  if (argument.kind !== "scalar") return undefined;
  const { value, types, goType } = argument;
  if (type === "string") return types.includes(type) ? value : undefined;
  if (type !== "duration") return undefined;
  if (value.type === "float" && Number.isInteger(value.value) && Math.abs(value.value) < 2 ** 63)
    return int(value.value);
  return value.type === "int" || goType === "time.Duration" ? value : undefined;
}

function apply<Receiver>(
  method: Method<Receiver>,
  receiver: Receiver,
  args: readonly Definite[],
  site: Site,
): Value {
  const [first] = args;
  const argument = first ? argumentAs(method.takes, first) : str("");
  if (args.length === (method.takes ? 1 : 0) && argument) return method.apply(receiver, argument, site);
  return site.run.fail(
    site.span,
    `the method takes ${method.takes ? `one ${method.takes}` : "no arguments"}`,
  );
}

/** Undefined if Go's value has no such method. */
export function callMethod(
  receiver: Definite,
  name: string,
  args: readonly Definite[],
  site: Site,
): Value | undefined {
  if (receiver.kind === "time") {
    if (Object.hasOwn(TIME_METHODS, name)) return apply(TIME_METHODS[name]!, receiver, args, site);
    if (!OTHER_TIME_METHODS.includes(name)) return undefined;
    site.run.unsupported(site.span, `a time's ${name} method`, "it gives no value");
    return NIL;
  }
  if (receiver.kind !== "scalar" || !receiver.shown) return undefined;
  const methods = receiver.goType === "time.Duration" ? DURATION_METHODS : STRINGER;
  return Object.hasOwn(methods, name) ? apply(methods[name]!, receiver, args, site) : undefined;
}
