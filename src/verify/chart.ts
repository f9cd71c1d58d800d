/** One replay, small enough to draw: a few series, and both sides' events. Times are seconds since 1970. */
import { type Level, LEVELS } from "../model/index.ts";
import type { Point } from "../runtime/index.ts";
import { DECOY_MEASUREMENT } from "./data/generate.ts";
import type { Seen } from "./run.ts";

export interface Chart {
  readonly series: readonly {
    readonly label: string;
    readonly points: readonly (readonly [number, number])[];
  }[];
  readonly kapacitor: readonly Mark[];
  readonly task: readonly Mark[];
}

/** An event's level, or a write. */
export type Mark = readonly [time: number, what: Level | "write"];

const MOST_SERIES = 4;
const MOST_POINTS = 300;

const seconds = (time: bigint): number => Number(time / 1_000_000n) / 1000;
const thinned = <T>(items: readonly T[]): T[] =>
  items.filter((_item, index) => index % Math.ceil(items.length / MOST_POINTS) === 0);

const marksOf = ({ events, points }: Seen): Mark[] => {
  const marks = events.length
    ? // The worst of those that coincide is drawn last.
      events
        .toSorted((a, b) => LEVELS.indexOf(a.level) - LEVELS.indexOf(b.level))
        .map(({ time, level }): Mark => [seconds(time), level])
    : points.map(({ time }): Mark => [seconds(time), "write"]);
  return [...new Map(marks.map((mark) => [mark.join(), mark])).values()]
    .sort((a, b) => a[0] - b[0])
    .slice(0, 2 * MOST_POINTS);
};

/** Only the fields that the script's text names are drawn, if it names any. */
export function chartOf(data: readonly Point[], scriptText: string, expected: Seen, got: Seen): Chart {
  const series = new Map<string, { isNamed: boolean; points: [number, number][] }>();
  for (const { measurement, tags, fields, time } of data) {
    for (const [field, value] of Object.entries(fields)) {
      if (typeof value !== "number" && typeof value !== "bigint") continue;
      const label = [measurement, field, ...Object.values(tags)].join(" ");
      if (!series.has(label))
        series.set(label, {
          isNamed: scriptText.includes(field) && measurement !== DECOY_MEASUREMENT,
          points: [],
        });
      series.get(label)!.points.push([seconds(time), Number(value)]);
    }
  }
  const named = [...series].filter(([, { isNamed }]) => isNamed);
  const drawn = (named.length ? named : [...series])
    .slice(0, MOST_SERIES)
    .map(([label, { points }]) => ({ label, points: thinned(points) }));
  return { series: drawn, kapacitor: marksOf(expected), task: marksOf(got) };
}
