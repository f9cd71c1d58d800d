/** When to start a set of points, for a script that asks for the hour, the weekday or the date. */
import { Time, zoneOffset } from "../../model/index.ts";
import { SECOND } from "../../parse/duration.ts";
import { START } from "./trial.ts";
import type { Wishes } from "./wishes.ts";

const MOST_STARTS = 48;
const MILLISECOND = SECOND / 1000n;

/** In the order in which they are set. A weekday moves the date on, and stays in its month if the day is not asked for. */
const PARTS: Readonly<
  Record<string, { lowest: number; highest: number; set(date: Date, to: number): number }>
> = {
  month: { lowest: 1, highest: 12, set: (date, to) => date.setUTCMonth(to - 1) },
  day: { lowest: 1, highest: 31, set: (date, to) => date.setUTCDate(to) },
  weekday: {
    lowest: 0,
    highest: 6,
    set: (date, to) => date.setUTCDate(date.getUTCDate() + ((to - date.getUTCDay() + 7) % 7)),
  },
  hour: { lowest: 0, highest: 23, set: (date, to) => date.setUTCHours(to) },
  minute: { lowest: 0, highest: 59, set: (date, to) => date.setUTCMinutes(to) },
};

/** The usual start, and then mixtures of the values on and beside each limit. */
export function startsOf({ calendar }: Wishes, timeZone: string): bigint[] {
  if (!calendar.length) return [START];
  const onWallClock = Object.entries(PARTS).reduce(
    (times, [name, { lowest, highest, set }]) => {
      const near = calendar.flatMap(({ part, limit }) =>
        part === name ? [limit, limit + 1, limit - 1] : [],
      );
      const values = [...new Set(near.map(Math.round))].filter(
        (value) => lowest <= value && value <= highest,
      );
      return values.length
        ? times.flatMap((time) => values.map((value) => set(new Date(time), value)))
        : times;
    },
    [Number(START / MILLISECOND)],
  );
  const stride = Math.max(onWallClock.length / MOST_STARTS, 1);
  const starts = Array.from({ length: Math.min(onWallClock.length, MOST_STARTS) }, (_, nth) => {
    const time = BigInt(onWallClock[Math.floor(nth * stride)]!) * MILLISECOND;
    return time - BigInt(zoneOffset(new Time(time, timeZone))) * 60n * SECOND;
  });
  return [...new Set([START, ...starts])];
}
