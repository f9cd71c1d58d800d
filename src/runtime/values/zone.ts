/** Time zones. A wall time is the time that a UTC clock would show if it read as the local one does. */
import { fail } from "../errors.ts";
import { record, type FluxRecord } from "./record.ts";
import { dateOf, DAY, floorDivide, lengthOf, SECOND } from "./time.ts";
import { Duration } from "./value.ts";

export const UTC = record({ zone: "UTC", offset: new Duration(0n) });

export class Zone {
  private static readonly known = new Map<string, Zone>();
  private readonly offsetsByDay = new Map<bigint, bigint>();

  private constructor(private readonly format: Intl.DateTimeFormat) {}

  /** Undefined for UTC, which needs no work. */
  static named(timeZone: string): Zone | undefined {
    if (timeZone === "UTC") return undefined;
    let zone = Zone.known.get(timeZone);
    try {
      zone ??= new Zone(new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" }));
    } catch {
      fail(`unknown time zone ${timeZone}`);
    }
    Zone.known.set(timeZone, zone);
    return zone;
  }

  wallTime(time: bigint): bigint {
    return time + this.offsetAt(time);
  }

  /** The first time at which the clock shows `wall`, or at which it jumps over it. */
  instant(wall: bigint): bigint {
    const before = this.offsetAt(wall - DAY);
    const after = this.offsetAt(wall + DAY);
    for (const offset of [before, after]) if (this.offsetAt(wall - offset) === offset) return wall - offset;
    let [early, late] = [wall - after, wall - before];
    while (late - early > 1n) {
      const middle = (early + late) / 2n;
      if (this.offsetAt(middle) === before) early = middle;
      else late = middle;
    }
    return late;
  }

  /** Asking Intl is slow, and a day that starts and ends on one offset has no other. */
  private offsetAt(time: bigint): bigint {
    const day = floorDivide(time, DAY);
    const offset = this.offsetAtMidnight(day);
    return offset === this.offsetAtMidnight(day + 1n) ? offset : this.lookUp(time);
  }

  private offsetAtMidnight(day: bigint): bigint {
    let offset = this.offsetsByDay.get(day);
    if (offset === undefined) this.offsetsByDay.set(day, (offset = this.lookUp(day * DAY)));
    return offset;
  }

  private lookUp(time: bigint): bigint {
    const printed = this.format.format(dateOf(time));
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(printed) ?? [];
    return BigInt(+hours * 3600 + +minutes * 60 + +seconds) * (sign === "-" ? -SECOND : SECOND);
  }
}

export interface Location {
  readonly zone: Zone | undefined;
  readonly offset: Duration;
}

export const locationOf = (location: FluxRecord): Location => ({
  zone: Zone.named(location.get("zone") as string),
  offset: location.get("offset") as Duration,
});

export const wallTimeIn = ({ zone, offset }: Location, time: bigint): bigint =>
  (zone?.wallTime(time) ?? time) + lengthOf(offset);
