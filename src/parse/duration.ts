/** Durations as InfluxQL, and so Kapacitor, writes them. */
import { fitsInt64 } from "./int64.ts";

export const SECOND = 1_000_000_000n;
/** From the year 1 to 1970. Go rounds times counting from the year 1. */
export const SINCE_YEAR_ONE = 62_135_596_800n * SECOND;

const UNITS: Readonly<Record<string, bigint>> = {
  w: 604_800n * SECOND,
  d: 86_400n * SECOND,
  h: 3600n * SECOND,
  m: 60n * SECOND,
  s: SECOND,
  ms: 1_000_000n,
  u: 1000n,
  µ: 1000n,
  ns: 1n,
};

/** Undefined unless it is like `90s` or `-1h30m`, and within 292 years. */
export function parseDuration(text: string): bigint | undefined {
  if (!/^-?(\d{1,30}(ns|ms|[uµsmhdw]))+$/.test(text)) return undefined;
  let total = 0n;
  for (const [, count, unit] of text.matchAll(/(\d+)(\D+)/g)) total += BigInt(count!) * UNITS[unit!]!;
  if (!fitsInt64(total)) return undefined;
  return text.startsWith("-") ? -total : total;
}

/** In the largest unit that divides it: `75m`. */
export function formatDuration(duration: bigint): string {
  if (duration === 0n) return "0s";
  const [unit, length] = Object.entries(UNITS).find(([, length]) => duration % length === 0n)!;
  return `${duration / length}${unit}`;
}

/** As Go prints one: `1h15m0s`, `1.5ms`. */
export function formatGoDuration(duration: bigint): string {
  if (duration < 0n) return `-${formatGoDuration(-duration)}`;
  const decimal = (amount: bigint, unit: bigint): string =>
    `${amount / unit}.${String(unit + (amount % unit)).slice(1)}`.replace(/\.?0*$/, "");
  if (duration === 0n) return "0s";
  if (duration < 1000n) return `${duration}ns`;
  if (duration < 1_000_000n) return `${decimal(duration, 1000n)}µs`;
  if (duration < SECOND) return `${decimal(duration, 1_000_000n)}ms`;
  const minutes = duration / UNITS.m!;
  const hours = minutes >= 60n ? `${minutes / 60n}h` : "";
  return `${hours}${minutes ? `${minutes % 60n}m` : ""}${decimal(duration % UNITS.m!, SECOND)}s`;
}
