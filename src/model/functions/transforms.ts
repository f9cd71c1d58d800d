/** InfluxQL's transformations. Each remembers the samples before, and gives at most one value for each. */
import { add, type Sample, type Scalar, subtract } from "./reducers.ts";

export type Transform = (sample: Sample) => Scalar | undefined;

/** A second sample at the same time is passed over. */
function betweenTimes(change: (before: Sample, sample: Sample) => Scalar | undefined): Transform {
  let last: Sample | undefined;
  return (sample) => {
    const before = last;
    if (before?.time === sample.time) return undefined;
    last = sample;
    return before && change(before, sample);
  };
}

export const difference = (nonNegative: boolean): Transform =>
  betweenTimes((before, { value }) =>
    nonNegative && value < before.value ? undefined : subtract(value, before.value),
  );

export const derivative = (unit: bigint, nonNegative: boolean): Transform =>
  betweenTimes((before, { time, value }) =>
    nonNegative && value < before.value
      ? undefined
      : Number(subtract(value, before.value)) / (Math.abs(Number(time - before.time)) / Number(unit)),
  );

export function elapsed(unit: bigint): Transform {
  let last: bigint | undefined;
  return ({ time }) => {
    const before = last;
    last = time;
    return before === undefined ? undefined : (time - before) / unit;
  };
}

export function cumulativeSum(): Transform {
  let sum: Scalar | undefined;
  return ({ value }) => (sum = sum === undefined ? value : add(sum, value));
}

export function movingAverage(size: number): Transform {
  const recent: Scalar[] = [];
  let sum: Scalar | undefined;
  return ({ value }) => {
    const leaving = recent.length === size ? recent.shift() : undefined;
    if (sum !== undefined && leaving !== undefined) sum = subtract(sum, leaving);
    sum = sum === undefined ? value : add(sum, value);
    return recent.push(value) === size ? Number(sum) / size : undefined;
  };
}
