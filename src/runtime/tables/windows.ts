import { fail } from "../errors.ts";
import { addDuration, dateOf, DAY, floorDivide, floorMod, lengthOf, scaleDuration } from "../values/time.ts";
import type { Duration } from "../values/value.ts";
import type { Location } from "../values/zone.ts";
import type { Bounds } from "./bounds.ts";

function monthOf(time: bigint): bigint {
  const date = dateOf(time);
  return BigInt(date.getUTCFullYear() * 12 + date.getUTCMonth());
}

const withinMonth = (time: bigint): bigint => BigInt(dateOf(time).getUTCDate()) * DAY + floorMod(time, DAY);

/** An endless row of windows, numbered from the one at 1970 plus the offset. */
export class Windows {
  private readonly zero: bigint;

  constructor(
    private readonly every: Duration,
    private readonly period: Duration,
    offset: Duration,
    private readonly location: Location,
  ) {
    if (lengthOf(every) === 0n) fail("duration used as an interval cannot be zero");
    if (every.months && every.nanoseconds)
      fail("duration used as an interval cannot mix month and nanosecond units");
    if (lengthOf(every) < 0n) fail("duration used as an interval cannot be negative");
    this.zero = addDuration(addDuration(0n, scaleDuration(location.offset, -1n)), offset);
  }

  at(index: bigint): Bounds {
    const edge = addDuration(this.zero, scaleDuration(this.every, index));
    const other = addDuration(edge, this.period);
    const [start, stop] = other < edge ? [other, edge] : [edge, other];
    const { zone } = this.location;
    return zone ? { start: zone.instant(start), stop: zone.instant(stop) } : { start, stop };
  }

  /** The number of the last window that starts at or before a time. */
  latest(time: bigint): bigint {
    const wall = this.location.zone?.wallTime(time) ?? time;
    const { months, nanoseconds } = this.every;
    const elapsed = months
      ? monthOf(wall) - monthOf(this.zero) - BigInt(withinMonth(wall) < withinMonth(this.zero))
      : wall - this.zero;
    let index = floorDivide(elapsed, months ? BigInt(months) : nanoseconds);
    if (lengthOf(this.period) < 0n) while (this.at(index + 1n).start <= time) index++;
    return index;
  }

  /** Those that overlap a span, the latest first. */
  *overlapping(start: bigint, stop: bigint): Generator<Bounds> {
    for (let index = this.latest(stop); ; index--) {
      const window = this.at(index);
      if (window.stop <= start) return;
      if (window.start < stop && window.start < window.stop) yield window;
    }
  }
}
