/** Nanosecond times on the UTC calendar, and durations with months. */
import { Duration, int64 } from "./value.ts";

export const MILLISECOND = 1_000_000n;
export const SECOND = 1000n * MILLISECOND;
export const HOUR = 3600n * SECOND;
export const DAY = 24n * HOUR;
export const WEEK = 7n * DAY;
export const ONE_SECOND = new Duration(SECOND);

export const floorMod = (value: bigint, by: bigint): bigint => ((value % by) + by) % by;
export const floorDivide = (value: bigint, by: bigint): bigint => (value - floorMod(value, by)) / by;

const YEAR_ONE = -62_135_596_800n * SECOND;

/** Go's `Time.Truncate`, which counts from the year 1, so that weeks start on Monday. */
export const truncateLikeGo = (time: bigint, unit: bigint): bigint => time - floorMod(time - YEAR_ONE, unit);

export const dateOf = (time: bigint): Date => new Date(Number(floorDivide(time, MILLISECOND)));
export const timeOf = (date: Date): bigint => BigInt(date.getTime()) * MILLISECOND;

/** Always nine decimals, as `string(v:)` prints. */
export const formatFullTime = (time: bigint): string =>
  `${dateOf(time).toISOString().slice(0, -5)}.${String(floorMod(time, SECOND)).padStart(9, "0")}Z`;

/** RFC 3339 in UTC, without trailing zeros. */
export const formatTime = (time: bigint): string => formatFullTime(time).replace(/\.?0*Z$/, "Z");

const RFC_3339 = /^(\d{4}-\d\d-\d\d)(?:T(\d\d:\d\d:\d\d)(?:\.(\d+))?(Z|[+-]\d\d:\d\d))?$/;

/** RFC 3339, or a date alone. */
export function parseTime(text: string): bigint | undefined {
  const [, day, clock = "00:00:00", fraction = "", zone = "Z"] = RFC_3339.exec(text) ?? [];
  const date = new Date(`${day}T${clock}${zone}`);
  if (day === undefined || Number.isNaN(date.getTime())) return undefined;
  // Date rolls 30 February and 24:00 over, where Go refuses them.
  if (!new Date(`${day}T${clock}Z`).toISOString().startsWith(day)) return undefined;
  return int64(timeOf(date) + BigInt(fraction.slice(0, 9).padEnd(9, "0")));
}

/** A month later than the 31st is the last day of that month. */
export function addDuration(time: bigint, { months, nanoseconds }: Duration): bigint {
  if (months === 0) return int64(time + nanoseconds);
  const date = dateOf(time);
  const [year, month] = [date.getUTCFullYear(), date.getUTCMonth() + months];
  const day = Math.min(date.getUTCDate(), new Date(Date.UTC(year, month + 1, 0)).getUTCDate());
  return int64(timeOf(new Date(Date.UTC(year, month, day))) + floorMod(time, DAY) + nanoseconds);
}

export const scaleDuration = ({ months, nanoseconds }: Duration, by: bigint): Duration =>
  new Duration(int64(nanoseconds * by), months && months * Number(by));

const AVERAGE_MONTH = (36_525n * DAY) / 1200n;

export const lengthOf = ({ months, nanoseconds }: Duration): bigint =>
  months === 0 ? nanoseconds : nanoseconds + BigInt(months) * AVERAGE_MONTH;

const MONTHS_IN: Readonly<Record<string, number>> = { y: 12, mo: 1 };
const NANOSECONDS_IN: Readonly<Record<string, bigint>> = {
  w: WEEK,
  d: DAY,
  h: HOUR,
  m: 60n * SECOND,
  s: SECOND,
  ms: MILLISECOND,
  us: 1000n,
  µs: 1000n,
  ns: 1n,
};

export function parseDuration(text: string): Duration | undefined {
  if (!/^-?(\d+(y|mo|w|d|h|ms|m|s|us|µs|ns))+$/.test(text)) return undefined;
  let [months, nanoseconds] = [0, 0n];
  for (const [, count, unit] of text.matchAll(/(\d+)(\D+)/g)) {
    months += Number(count) * (MONTHS_IN[unit!] ?? 0);
    nanoseconds += BigInt(count!) * (NANOSECONDS_IN[unit!] ?? 0n);
  }
  return scaleDuration(new Duration(nanoseconds, months), text.startsWith("-") ? -1n : 1n);
}

export function formatDuration(duration: Duration): string {
  const negative = lengthOf(duration) < 0n;
  const { months, nanoseconds } = scaleDuration(duration, negative ? -1n : 1n);
  let text = (months >= 12 ? `${Math.floor(months / 12)}y` : "") + (months % 12 ? `${months % 12}mo` : "");
  let left = nanoseconds;
  for (const [unit, size] of Object.entries(NANOSECONDS_IN)) {
    if (left >= size) text += `${left / size}${unit}`;
    left %= size;
  }
  return (negative ? "-" : "") + (text || "0ns");
}
