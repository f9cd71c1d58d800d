/** Times as a task reckons them: from the span that its run is to do, which only the run knows. */
import { lib, toInt, toTime } from "../expressions/steps.ts";
import { and, binary, call, duration, id, imported, int, library, member } from "../flux/build.ts";
import type { Call, Expr } from "../flux/tree.ts";
import { SINCE_YEAR_ONE } from "../parse/duration.ts";
import type { Duration } from "../plan/operators.ts";
import { least, modulo, type Range, ticksIn, type Timing } from "../plan/timing.ts";
import type { Context } from "./context.ts";

const RUN = library("run");
const ADD = imported("date", "add");
const SINCE = member(RUN, "since");
const UNTIL = member(RUN, "until");
/** Where the next run's span begins. */
export const NEXT_SINCE = member(RUN, "saved");
/** A nanosecond after the watermark. */
export const AFTER_LAST_RUN = member(RUN, "recalled");
export const TASK_EVERY = member(id("task"), "every");

/** Keeps a time plus a constant in that form. */
export function later(time: Expr, by: bigint): Expr {
  const [added, to] = time.type === "call" && time.callee === ADD ? time.args : [];
  if (added?.value.type === "duration") return later(to!.value, added.value.nanoseconds + by);
  return by ? call(ADD, { d: duration(by), to: time }) : time;
}

export const startAt = (offset: bigint): Expr => later(SINCE, offset);
export const stopAt = (offset: bigint): Expr => later(UNTIL, offset);

const isTaskInterval = (length: bigint, { plan, timing }: Context): boolean =>
  !plan.schedule.cron && Boolean(timing.ticks) && length === plan.schedule.interval;

/** The time between a step's ticks. If that is the task's interval, it stands once, in `option task`. */
export const everyOf = (length: bigint, context: Context): Expr =>
  isTaskInterval(length, context) ? TASK_EVERY : duration(length);

export const periodBefore = (time: Expr, period: Duration, { code }: Context): Expr =>
  call(imported("date", "sub"), { d: code.argument(period), from: time });

/** A run with nothing to do has the shortest span, and Flux refuses a range that is empty. */
export function spanOf(
  { start, stop, period }: Range,
  { plan, code }: Context,
): Record<"start" | "stop", Expr> {
  if (!period) return { start: startAt(least(start, stop)), stop: stopAt(stop) };
  const end = start > stop ? stop : start + period.value;
  const isFirstTick = !plan.schedule.cron && end === plan.schedule.interval;
  const from = isFirstTick ? call(ADD, { d: TASK_EVERY, to: SINCE }) : startAt(end);
  return { start: call(imported("date", "sub"), { d: code.argument(period), from }), stop: stopAt(stop) };
}

export const within = (time: Expr, { start, stop }: Range): Expr =>
  and(binary(time, ">=", startAt(start)), binary(time, "<", stopAt(stop)));

/** The times of a step's ticks in this run, as an array. Undefined if they are those of the task's own runs. */
export function ownTicks(context: Context): Call | undefined {
  const ticks: Timing["ticks"] = context.timing.ticks!;
  const { first, last } = ticksIn(context.range, ticks);
  const args = {
    every:
      context.plan.schedule.cron || isTaskInterval(ticks.every, context) ? undefined : duration(ticks.every),
    after: first === ticks.every ? undefined : startAt(first - ticks.every),
    upTo: last ? stopAt(last) : undefined,
  };
  return Object.values(args).some(Boolean) ? lib("ticksOf", args) : undefined;
}

/** How many ticks a step has in a run that follows no missed one. */
export function usualTicks({ range, timing, plan }: Context): bigint {
  const { first, last } = ticksIn(range, timing.ticks!);
  return (plan.schedule.interval + (plan.late?.lateness ?? 0n) + last - first) / timing.ticks!.every + 1n;
}

export function truncated(time: Expr, every: bigint, shown = duration(every)): Expr {
  const phase = modulo(SINCE_YEAR_ONE, every);
  return lib("truncatedTime", { t: time, every: shown, phase: phase ? int(phase) : undefined });
}

/** Halfway values go up, as in Go. */
export function rounded(time: Expr, every: bigint): Expr {
  const half = every / 2n;
  return truncated(half ? toTime(binary(toInt(time), "+", toInt(duration(half)))) : time, every);
}
