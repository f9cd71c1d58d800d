/** The methods of `.Time` and `.Duration`. */
import {
  Duration,
  durationText,
  HOUR,
  MILLISECOND,
  MINUTE,
  modulo,
  round,
  SECOND,
  Time,
  truncate,
  wallClock,
} from "../go/time.ts";
import { formatTime, timeText, yearDay } from "../go/time-layout.ts";
import { type GoValue, int, integerOf, raise, TypedInt } from "../go/values.ts";

type Method = (argument: GoValue) => GoValue;

const nanosOf = (value: GoValue): bigint => integerOf(value) ?? raise("expected a duration");
const timeOf = (value: GoValue): bigint => (value instanceof Time ? value.nanos : raise("expected a time"));

function timeMethods(time: Time, localZone: string): Record<string, Method> {
  const { nanos, zone } = time;
  const date = wallClock(time);
  return {
    Format: (layout) => formatTime(time, typeof layout === "string" ? layout : raise("expected a layout")),
    String: () => timeText(time),
    UTC: () => new Time(nanos),
    Local: () => new Time(nanos, localZone),
    Unix: () => truncate(nanos, SECOND) / SECOND,
    UnixMilli: () => truncate(nanos, MILLISECOND) / MILLISECOND,
    UnixMicro: () => truncate(nanos, 1000n) / 1000n,
    UnixNano: () => nanos,
    Year: () => int(date.getUTCFullYear()),
    Month: () => new TypedInt("time.Month", BigInt(date.getUTCMonth() + 1)),
    Weekday: () => new TypedInt("time.Weekday", BigInt(date.getUTCDay())),
    YearDay: () => int(yearDay(date)),
    Day: () => int(date.getUTCDate()),
    Hour: () => int(date.getUTCHours()),
    Minute: () => int(date.getUTCMinutes()),
    Second: () => int(date.getUTCSeconds()),
    Nanosecond: () => int(modulo(nanos, SECOND)),
    IsZero: () => false,
    Add: (span) => new Time(nanos + nanosOf(span), zone),
    Truncate: (unit) => new Time(truncate(nanos, nanosOf(unit)), zone),
    Round: (unit) => new Time(round(nanos, nanosOf(unit)), zone),
    Sub: (other) => new Duration(nanos - timeOf(other)),
    Before: (other) => nanos < timeOf(other),
    After: (other) => nanos > timeOf(other),
    Equal: (other) => nanos === timeOf(other),
  };
}

function durationMethods({ nanos }: Duration): Record<string, Method> {
  const count = (unit: bigint): number => Number(nanos / unit) + Number(nanos % unit) / Number(unit);
  const sign = nanos < 0n ? -1n : 1n;
  const cut = (value: bigint, unit: bigint): Duration =>
    new Duration(unit > 0n ? value - (value % unit) : nanos);
  return {
    String: () => durationText(nanos),
    Hours: () => count(HOUR),
    Minutes: () => count(MINUTE),
    Seconds: () => count(SECOND),
    Milliseconds: () => nanos / MILLISECOND,
    Microseconds: () => nanos / 1000n,
    Nanoseconds: () => nanos,
    Abs: () => new Duration(nanos * sign),
    Truncate: (unit) => cut(nanos, nanosOf(unit)),
    Round: (unit) => cut(nanos + sign * (nanosOf(unit) / 2n), nanosOf(unit)),
  };
}

export function methodOf(receiver: Time | Duration, name: string, localZone: string): Method | undefined {
  const methods = receiver instanceof Time ? timeMethods(receiver, localZone) : durationMethods(receiver);
  return Object.hasOwn(methods, name) ? methods[name] : undefined;
}
