import type { Context } from "../context.ts";
import { builtin, type Builtin, contextual } from "../language/callable.ts";
import { Windows } from "../tables/windows.ts";
import { type FluxRecord, record } from "../values/record.ts";
import { addDuration, dateOf, DAY, floorMod, scaleDuration, SECOND, timeOf } from "../values/time.ts";
import { Duration, Time, type Value } from "../values/value.ts";
import { locationOf, UTC, wallTimeIn, Zone } from "../values/zone.ts";
import type { Package } from "./package.ts";

const part = (read: (date: Date) => number): Builtin =>
  contextual("(t: A, ?location: B) => int", (context, time: Value, location = context.location) =>
    BigInt(read(dateOf(wallTimeIn(locationOf(location), context.timeOf(time))))),
  );
const fraction = (unit: bigint): Builtin =>
  contextual("(t: A) => int", (context, time: Value) => floorMod(context.timeOf(time), SECOND) / unit);
const yearDay = (date: Date): number =>
  Number((timeOf(date) - timeOf(new Date(Date.UTC(date.getUTCFullYear(), 0, 1)))) / DAY) + 1;

/** An ISO week belongs to the year of its Thursday. */
const week = (date: Date): number =>
  Math.ceil(yearDay(dateOf(timeOf(date) + BigInt(4 - (date.getUTCDay() || 7)) * DAY)) / 7);

function moved(context: Context, by: Duration, time: Value, location = context.location): Time {
  const { zone } = locationOf(location);
  const from = context.timeOf(time);
  return new Time(zone ? zone.instant(addDuration(zone.wallTime(from), by)) : addDuration(from, by));
}

const numbered = (names: string, first: number): Record<string, bigint> =>
  Object.fromEntries(names.split(" ").map((name, index) => [name, BigInt(index + first)]));

export const date: Package = {
  values: {
    ...numbered("Sunday Monday Tuesday Wednesday Thursday Friday Saturday", 0),
    ...numbered("January February March April May June July August September October November December", 1),
    second: part((each) => each.getUTCSeconds()),
    minute: part((each) => each.getUTCMinutes()),
    hour: part((each) => each.getUTCHours()),
    weekDay: part((each) => each.getUTCDay()),
    monthDay: part((each) => each.getUTCDate()),
    month: part((each) => each.getUTCMonth() + 1),
    quarter: part((each) => Math.floor(each.getUTCMonth() / 3) + 1),
    year: part((each) => each.getUTCFullYear()),
    yearDay: part(yearDay),
    week: part(week),
    millisecond: fraction(1_000_000n),
    microsecond: fraction(1000n),
    nanosecond: fraction(1n),
    add: contextual("(d: duration, to: A, ?location: B) => time", moved),
    sub: contextual(
      "(d: duration, from: A, ?location: B) => time",
      (context, by: Duration, time: Value, location?: FluxRecord) =>
        moved(context, scaleDuration(by, -1n), time, location),
    ),
    scale: builtin("(d: duration, n: int) => duration", scaleDuration),
    truncate: contextual(
      "(t: A, unit: duration, ?location: B) => time",
      (context, time: Value, unit: Duration, location = context.location) => {
        const windows = new Windows(unit, unit, new Duration(0n), locationOf(location));
        return new Time(windows.at(windows.latest(context.timeOf(time))).start);
      },
    ),
  },
};

export const timezone: Package = {
  values: {
    utc: UTC,
    fixed: builtin("(offset: duration) => A", (offset: Duration) => record({ zone: "UTC", offset })),
    location: builtin(
      "(name: string) => A",
      (zone: string) => (Zone.named(zone), record({ zone, offset: new Duration(0n) })),
    ),
  },
};
