/** When an operator's output is known. Times are nanoseconds from the end of a run's span, unless said otherwise. */
import { SECOND } from "../parse/duration.ts";
import type { ValueOf } from "../pipeline/value.ts";
import type { CronTicks } from "./cron.ts";

/**
 * Half-open. It holds the messages whose nominal time is in it: a point's arrival, or a window's or query's end.
 * A run's span is known only when the task runs, so `start` counts from its beginning and `stop` from its end.
 */
export interface Range {
  readonly start: bigint;
  readonly stop: bigint;
  /** A period of the script's that `start` reaches back by. */
  readonly period?: ValueOf<"duration">;
}

export interface Timing {
  /** Runs must fall on multiples of this. */
  readonly grain: bigint;
  /** Whether points pass as they come, so that the task must poll. */
  readonly polled: boolean;
  readonly cron?: CronTicks;
  /** Where messages come only at fixed nominal times: one at `at`, and one every `every` before and after it. */
  readonly ticks?: { readonly every: bigint; readonly at: bigint };
  /** A run takes the messages with a nominal time before this. */
  readonly ready: bigint;
  /** Every point stamped before this is among those. */
  readonly complete: bigint;
  /** How far a point's stamp can lie before and after its nominal time. */
  readonly before: bigint;
  readonly after: bigint;
  /** How far a batch's own time can lie before its nominal time. */
  readonly batchBefore: bigint;
  /** How long after its nominal time Kapacitor handles a message. */
  readonly lag: bigint;
  /** Whether Kapacitor also waits for the group's next point before it does. */
  readonly waits?: boolean;
}

export const POLLED: Timing = {
  grain: 1n,
  polled: true,
  ready: 0n,
  complete: 0n,
  before: 0n,
  after: 0n,
  batchBefore: 0n,
  lag: 0n,
};

export const gcd = (a: bigint, b: bigint): bigint => (b ? gcd(b, a % b) : a);
export const lcm = (a: bigint, b: bigint): bigint => (a / gcd(a, b)) * b;
export const least = (...values: bigint[]): bigint => values.reduce((a, b) => (b < a ? b : a));
export const most = (...values: bigint[]): bigint => values.reduce((a, b) => (b > a ? b : a));
export const modulo = (value: bigint, step: bigint): bigint => ((value % step) + step) % step;
export const floorTo = (value: bigint, step: bigint): bigint => value - modulo(value, step);
export const ceilTo = (value: bigint, step: bigint): bigint => -floorTo(-value, step);

/** Messages every `every`, of which a run's last is at `at`. */
export function ticking(every: bigint, at: bigint, grain = 1n): Timing {
  const ticks = { every, at };
  return { ...POLLED, grain: lcm(grain, every), polled: false, ticks, ready: at + 1n, complete: at + every };
}

/** The same messages, with stamps that can lie up to `before` earlier. */
export const spreadBack = (timing: Timing, before: bigint): Timing => ({
  ...timing,
  before: timing.before + before,
  complete: timing.complete - before,
});

/** The same points, taken by their stamps. */
export function byStamps(timing: Timing): Timing {
  if (!isSpread(timing)) return timing;
  return { ...timing, ticks: undefined, before: 0n, after: 0n, ready: least(timing.ready, timing.complete) };
}

export const isSpread = ({ before, after }: Timing): boolean => before > 0n || after > 0n;

/** Whether every point is stamped on a multiple of `step`, so that rounding to it changes nothing. */
export function fallsOn(timing: Timing, step: bigint): boolean {
  const { ticks, cron } = timing;
  const at = (ticks?.at ?? 0n) + (cron?.grid.phase ?? 0n);
  return ticks !== undefined && !isSpread(timing) && ticks.every % step === 0n && at % step === 0n;
}

/** Whether all have their messages at the same nominal times. */
function inStep([first, ...others]: readonly Timing[]): boolean {
  const ticks = first?.ticks;
  return others.every(
    (other) =>
      ticks && other.ticks?.every === ticks.every && (other.ticks.at - ticks.at) % ticks.every === 0n,
  );
}

/** What is known of all of them. */
export function together(timings: readonly Timing[]): Timing {
  const all = (key: "ready" | "complete" | "before" | "after" | "batchBefore" | "lag"): bigint[] =>
    timings.map((each) => each[key]);
  return {
    grain: timings.map(({ grain }) => grain).reduce(lcm),
    polled: timings.some(({ polled }) => polled),
    cron: timings.find(({ cron }) => cron)?.cron,
    ticks: inStep(timings) ? timings[0]?.ticks : undefined,
    ready: least(...all("ready")),
    complete: least(...all("complete")),
    before: most(...all("before")),
    after: most(...all("after")),
    batchBefore: most(...all("batchBefore")),
    lag: most(...all("lag")),
    waits: timings.some(({ waits }) => waits),
  };
}

/** The time from one run to the next. InfluxDB schedules whole seconds. */
export function intervalOf({ cron, grain, polled }: Timing, poll: bigint): bigint {
  if (cron) return cron.gap.shortest;
  const step = lcm(grain, SECOND);
  return polled ? ceilTo(poll, step) : step;
}

/** The first tick of a range, from the span's beginning, and the last, from its end. */
export function ticksIn(
  { start, stop }: Range,
  { every, at }: NonNullable<Timing["ticks"]>,
): { first: bigint; last: bigint } {
  return { first: ceilTo(start - at, every) + at, last: floorTo(stop - 1n - at, every) + at };
}

/**
 * Whether runs can fall on multiples of a rounding step at no cost in delay. Rounded points are then complete
 * by the time that a window needs them.
 */
export const fitsRuns = (timing: Timing, step: bigint, poll: bigint): boolean =>
  timing.polled &&
  timing.ready === 0n &&
  timing.complete === 0n &&
  poll % step === 0n &&
  (60n * SECOND) % step === 0n;
