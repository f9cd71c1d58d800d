/** Holds the points that Kapacitor wrote against the trial's. */
import { formatTime } from "../../src/runtime/index.ts";

/** One field of one point. */
export interface Written {
  /** As `measurement,tag=value field`. */
  readonly series: string;
  readonly time: bigint;
  readonly value: string | number | bigint | boolean;
}

export interface PointComparison {
  readonly same: number;
  readonly differing: number;
  readonly onlyKapacitor: number;
  readonly onlyTrial: number;
  /** The first few differences, in words. */
  readonly examples: readonly string[];
}

const MOST_EXAMPLES = 5;
/** Two engines add up floats in different orders. */
const ROUNDING = 1e-9;

const agree = (a: Written["value"], b: Written["value"]): boolean =>
  a === b ||
  (typeof a === "number" &&
    typeof b === "number" &&
    Math.abs(a - b) <= ROUNDING * Math.max(Math.abs(a), Math.abs(b), 1e-3));

const spelled = (value: Written["value"]): string =>
  typeof value === "bigint" ? `${value}i` : typeof value === "string" ? JSON.stringify(value) : String(value);

/** Unless `isAligned`, the two cover different periods, and only their series can be compared. */
export function comparePoints(
  kapacitor: readonly Written[],
  trial: readonly Written[],
  isAligned: boolean,
): PointComparison {
  const keyed = (points: readonly Written[]) =>
    new Map(
      points.map(({ series, time, value }) => [
        isAligned ? `${series} at ${formatTime(time)}` : series,
        value,
      ]),
    );
  const [theirs, ours] = [keyed(kapacitor), keyed(trial)];
  const counts = { same: 0, differing: 0, onlyKapacitor: 0, onlyTrial: 0 };
  const examples: string[] = [];
  for (const key of new Set([...theirs.keys(), ...ours.keys()])) {
    const [a, b] = [theirs.get(key), ours.get(key)];
    const isSame = a !== undefined && b !== undefined && (isAligned ? agree(a, b) : typeof a === typeof b);
    counts[
      isSame ? "same" : a === undefined ? "onlyTrial" : b === undefined ? "onlyKapacitor" : "differing"
    ]++;
    const [first, second] = [a, b].map((value) => (value === undefined ? "nothing" : spelled(value)));
    if (!isSame && examples.length < MOST_EXAMPLES)
      examples.push(`${key}: Kapacitor wrote ${first}, the trial ${second}`);
  }
  return { ...counts, examples };
}
