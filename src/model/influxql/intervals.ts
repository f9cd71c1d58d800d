/** `GROUP BY time()` and `fill()`. */
import type { Fill } from "../../parse/influxql/tree.ts";
import { isNumeric, type Sample, subtract } from "../functions/reducers.ts";
import { MINUTE, modulo, Time, zoneOffset } from "../go/time.ts";
import { NotModelled } from "../go/values.ts";
import type { Row } from "../messages.ts";
import type { FieldType } from "./database.ts";
import type { Cell } from "./expression.ts";

const MOST_INTERVALS = 1_000_000n;

/** The part of a query that says which times it covers, and how. */
export interface Timing {
  readonly start: bigint;
  readonly stop: bigint;
  readonly intervals?: { readonly every: bigint; readonly offset: bigint };
  readonly timeZone?: string;
  readonly fill: Fill;
  readonly descending: boolean;
}

export interface Entry {
  readonly time: bigint;
  readonly value: Cell;
  /** The point that a selector chose. */
  readonly row?: Row;
}

export const hasValue = (entry: Entry): entry is Sample => entry.value !== null;

export function intervalStart(time: bigint, { start, intervals, timeZone }: Timing): bigint {
  if (!intervals) return start;
  const aheadAt = (at: bigint): bigint => BigInt(zoneOffset(new Time(at, timeZone))) * MINUTE;
  const ahead = aheadAt(time - intervals.offset);
  const found = time - modulo(time + ahead - intervals.offset, intervals.every);
  const change = ahead - aheadAt(found);
  return change < intervals.every && -change < intervals.every ? found + change : found;
}

export const asType = (value: number, type: FieldType | undefined): Cell =>
  type === "integer"
    ? BigInt(Math.trunc(value))
    : type === "boolean"
      ? false
      : type === "string"
        ? ""
        : value;

function between(time: bigint, before?: Entry, after?: Entry): Cell {
  if (!before || !after || !isNumeric(before.value) || !isNumeric(after.value)) return null;
  const share = Number(time - before.time) / Number(after.time - before.time);
  const value = Number(before.value) + Number(subtract(after.value, before.value)) * share;
  return typeof before.value === "bigint" ? BigInt(Math.trunc(value)) : value;
}

/** A series with no value at all is not filled. */
export function fillIntervals(
  entries: readonly Entry[],
  timing: Timing,
  type: FieldType | undefined,
): readonly Entry[] {
  const { intervals, fill } = timing;
  if (!intervals || fill === "none" || entries.length === 0) return entries;
  if ((timing.stop - timing.start) / intervals.every > MOST_INTERVALS)
    throw new NotModelled(`a query of more than ${MOST_INTERVALS} intervals`);
  const starts: bigint[] = [];
  for (let time = timing.stop; time > timing.start;) starts.push((time = intervalStart(time - 1n, timing)));
  let next = 0;
  return (timing.descending ? starts : starts.reverse()).map((time) => {
    const [before, after] = [entries[next - 1], entries[next]];
    if (after?.time === time) return entries[next++] ?? after;
    if (typeof fill === "number") return { time, value: asType(fill, type) };
    return {
      time,
      value:
        fill === "previous"
          ? (before?.value ?? null)
          : fill === "linear"
            ? between(time, before, after)
            : null,
    };
  });
}
