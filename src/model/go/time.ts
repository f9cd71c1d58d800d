/** Go's times and durations. Both are nanoseconds. */

export const MILLISECOND = 1_000_000n;
export const SECOND = 1000n * MILLISECOND;
export const MINUTE = 60n * SECOND;
export const HOUR = 60n * MINUTE;
export const DAY = 24n * HOUR;

/** Go's zero time. It rounds from here, not from 1970, so weeks start on Mondays. */
export const YEAR_ONE = -62_135_596_800n * SECOND;

export class Duration {
  constructor(readonly nanos: bigint) {}
}

export class Time {
  constructor(
    readonly nanos: bigint,
    readonly zone: string = "UTC",
  ) {}
}

export const modulo = (value: bigint, by: bigint): bigint => ((value % by) + by) % by;

export const truncate = (time: bigint, every: bigint): bigint =>
  every <= 0n ? time : time - modulo(time - YEAR_ONE, every);

export function round(time: bigint, every: bigint): bigint {
  const below = truncate(time, every);
  return every > 0n && (time - below) * 2n >= every ? below + every : below;
}

const zoneNamers = new Map<string, Intl.DateTimeFormat>();

function zoneText({ nanos, zone }: Time, style: "longOffset" | "short"): string {
  const key = `${style} ${zone}`;
  const namer =
    zoneNamers.get(key) ?? new Intl.DateTimeFormat("en-US", { timeZone: zone, timeZoneName: style });
  zoneNamers.set(key, namer);
  const parts = namer.formatToParts(Number(nanos / MILLISECOND));
  return parts.find((part) => part.type === "timeZoneName")?.value ?? "";
}

/** Minutes east of Greenwich. */
export function zoneOffset(time: Time): number {
  if (time.zone === "UTC") return 0;
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d+):(\d+)/.exec(zoneText(time, "longOffset")) ?? [];
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

export const zoneName = (time: Time): string => (time.zone === "UTC" ? "UTC" : zoneText(time, "short"));

/** A date whose UTC parts are what a clock in the time's zone shows, to the second. */
export function wallClock(time: Time): Date {
  const whole = time.nanos - modulo(time.nanos, SECOND);
  return new Date(Number(whole / MILLISECOND) + zoneOffset(time) * 60_000);
}

function decimal(value: bigint, unit: bigint): string {
  const fraction = String(unit + (value % unit))
    .slice(1)
    .replace(/0+$/, "");
  return `${value / unit}${fraction && "."}${fraction}`;
}

/** As Go prints one: `1h15m0s`. */
export function durationText(nanos: bigint): string {
  if (nanos < 0n) return `-${durationText(-nanos)}`;
  if (nanos === 0n) return "0s";
  if (nanos < 1000n) return `${nanos}ns`;
  if (nanos < MILLISECOND) return `${decimal(nanos, 1000n)}µs`;
  if (nanos < SECOND) return `${decimal(nanos, MILLISECOND)}ms`;
  const hours = nanos >= HOUR ? `${nanos / HOUR}h` : "";
  const minutes = nanos >= MINUTE ? `${(nanos % HOUR) / MINUTE}m` : "";
  return `${hours}${minutes}${decimal(nanos % MINUTE, SECOND)}s`;
}
