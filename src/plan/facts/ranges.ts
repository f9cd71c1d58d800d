/** The range of its input that an operator needs, to give a range of its output. */
import type { Operation } from "../operators.ts";
import { most, type Range, ticksIn, type Timing } from "../timing.ts";

export interface InputRange {
  readonly range: Range;
  /** The range is of the points' own stamps, and not of their nominal times. */
  readonly byStamp?: boolean;
}

/** For what gathers the points of one time, perhaps within a tolerance. */
function gathering(range: Range, tolerance: bigint, timing: Timing): InputRange {
  if (timing.ticks) return { range };
  const half = (tolerance + 1n) / 2n;
  const aligned = tolerance > 0n && timing.grain % tolerance === 0n && range.stop % tolerance === 0n;
  const stop = aligned ? range.stop - half : range.stop + half;
  return { range: { ...range, start: range.start - half, stop }, byStamp: true };
}

/** The last window before a silence is not sent until that ends, so a window is counted in the time that it covers. */
export const countingLag = ({ lag, waits }: Timing): bigint => (waits ? lag - 1n : lag);

export function inputRange(
  { operator, takes }: Operation,
  range: Range,
  timing: Timing,
  input: Timing,
): InputRange {
  switch (operator.kind) {
    case "shift":
      return {
        range: { ...range, start: range.start - operator.by.value, stop: range.stop - operator.by.value },
      };
    case "window": {
      const { period, every } = operator;
      const { first, last } = ticksIn(range, timing.ticks!);
      const start = first - most(period.value, every);
      return {
        range: { start, stop: last, period: period.value > every ? period : undefined },
        byStamp: true,
      };
    }
    case "pointWindow":
      return operator.periodCount
        ? { range }
        : { range: { ...range, start: range.start - operator.period }, byStamp: true };
    case "count": {
      const { first, last } = ticksIn(range, timing.ticks!);
      const lag = countingLag(input);
      return { range: { start: first - operator.interval - lag, stop: last - lag } };
    }
    case "aggregate":
    case "rank":
    case "forecast":
      return takes === "stream" ? gathering(range, 0n, timing) : { range };
    case "combine":
    case "flatten":
      return takes === "stream" ? gathering(range, operator.tolerance, timing) : { range };
    case "join": {
      const wanted = gathering(range, operator.tolerance, timing);
      return takes === "batch" ? { range: wanted.range } : wanted;
    }
    default:
      return { range };
  }
}
