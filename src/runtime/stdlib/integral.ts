/** The area under a column, by trapezoids. */
import { fail } from "../errors.ts";
import { builtin } from "../language/callable.ts";
import { boundsIn } from "../tables/bounds.ts";
import { perTable, type Stream } from "../tables/stream.ts";
import { buffersOf, keyedColumn, type Table } from "../tables/table.ts";
import { lengthOf, ONE_SECOND } from "../values/time.ts";
import { floatOf, isNumeric, Null, Time } from "../values/value.ts";
import { step } from "./package.ts";

interface Sample {
  readonly time: bigint;
  readonly value: number;
}

/** The server checks the order of times within each buffer only, and skips a repeated time. */
function samplesOf({ rows }: Table, when: number, at: number): Sample[] {
  let previous = 0n;
  return rows.flatMap(({ [when]: time, [at]: value }, index) => {
    if (!(time instanceof Time)) fail("integral found null time in time column");
    if (time.value < previous) fail("integral found out-of-order times in time column");
    const isRepeat = index > 0 && time.value === previous;
    previous = time.value;
    return isRepeat || value instanceof Null ? [] : { time: time.value, value: floatOf(value!) };
  });
}

/** The line through two samples, at another time. A single sample gives a level line. */
function extended(time: bigint, near: Sample, far?: Sample): Sample {
  const slope = far ? (far.value - near.value) / Number(far.time - near.time) : 0;
  return { time, value: near.value + slope * Number(time - near.time) };
}

export const integral = builtin(
  step("?unit: duration, ?timeColumn: string, ?column: string, ?interpolate: string"),
  (tables: Stream, unit = ONE_SECOND, time = "_time", label = "_value", interpolate = "") =>
    perTable(tables, (each) => {
      const { key, columns } = each;
      const { start, stop } = boundsIn(key) ?? fail("integral needs _start and _stop in the group key");
      const [when, at] = [columns.require(time, "time"), columns.require(label)];
      if (key.has(label)) fail("cannot aggregate columns that are part of the group key");
      if (!isNumeric(columns.types[at]!)) fail(`cannot perform integral over ${columns.types[at]}`);
      const samples = buffersOf(each).flatMap((buffer) => samplesOf(buffer, when, at));
      const [first, second] = samples;
      if (first && interpolate === "linear") {
        samples.push(extended(stop, samples.at(-1)!, samples.at(-2)));
        if (start < first.time) samples.unshift(extended(start, first, second));
      }
      const area = samples.slice(1).reduce((sum, to, index) => {
        const from = samples[index]!;
        return sum + (0.5 * (from.value + to.value) * Number(to.time - from.time)) / Number(lengthOf(unit));
      }, 0);
      return keyedColumn(key, label, "float", [area]);
    }),
);
