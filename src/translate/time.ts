/** Times as a task reckons them. */
import { array, binary, call, duration, imported, int } from "../flux/build.ts";
import type { Call, Expr } from "../flux/tree.ts";
import { modulo, type Range, SINCE_YEAR_ONE, ticksIn, type Timing } from "./plan/timing.ts";
import { lib, toInt, toTime } from "../expressions/steps.ts";

const NOW = call("now");

export const timeAt = (offset: bigint): Expr =>
  offset ? call(imported("date", "add"), { d: duration(offset), to: NOW }) : NOW;

/** The times of the ticks in a range, as an array. */
export function tickTimes(range: Range, ticks: NonNullable<Timing["ticks"]>): Expr {
  const { first, count } = ticksIn(range, ticks);
  return array(
    Array.from({ length: Number(count) }, (_, index) => timeAt(first + BigInt(index) * ticks.every)),
  );
}

/** Keeps `now()` plus a constant in that form. */
export function later(time: Expr, by: bigint): Expr {
  const offset = time.type === "call" && time.args[1]?.value === NOW ? time.args[0]?.value : undefined;
  if (offset?.type === "duration") return timeAt(offset.nanoseconds + by);
  if (time === NOW) return timeAt(by);
  return by ? call(imported("date", "add"), { d: duration(by), to: time }) : time;
}

export const rangeOf = ({ start, stop }: Range): Call =>
  call("range", { start: duration(start), stop: stop ? duration(stop) : undefined });

const plus = (time: Expr, nanoseconds: bigint): Expr =>
  nanoseconds
    ? toTime(
        binary(
          toInt(time),
          nanoseconds > 0n ? "+" : "-",
          toInt(duration(nanoseconds > 0n ? nanoseconds : -nanoseconds)),
        ),
      )
    : time;

export function truncated(time: Expr, every: bigint): Expr {
  const phase = modulo(SINCE_YEAR_ONE, every);
  return lib("truncatedTime", { t: time, every: duration(every), phase: phase ? int(phase) : undefined });
}

/** Halfway values go up, as in Go. */
export const rounded = (time: Expr, every: bigint): Expr => truncated(plus(time, every / 2n), every);
