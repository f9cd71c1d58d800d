/** One replay, small enough to draw: a few series, and both sides' events. Times are seconds since 1970. */
import { type Level, LEVELS } from "../model/index.ts";
import { type Point, seriesId } from "../runtime/index.ts";
import { groupedBy } from "./compare.ts";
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

interface Line {
  readonly label: string;
  readonly field: string;
  readonly points: readonly Point[];
}

const isNumeric = (value: unknown): value is number | bigint =>
  typeof value === "number" || typeof value === "bigint";

function linesOf(series: readonly Point[]): Line[] {
  const { measurement, tags } = series[0]!;
  const points = thinned(series);
  const fields = points.flatMap(({ fields }) =>
    Object.keys(fields).filter((name) => isNumeric(fields[name])),
  );
  return [...new Set(fields)].map((field) => ({
    label: [measurement, field, ...Object.values(tags)].join(" "),
    field,
    points,
  }));
}

/** Only the fields that the script's text names are drawn, if it names any. */
export function chartOf(data: readonly Point[], scriptText: string, expected: Seen, got: Seen): Chart {
  const lines = [...groupedBy(data, seriesId).values()].flatMap(linesOf);
  const named = lines.filter(
    ({ field, points }) => scriptText.includes(field) && points[0]!.measurement !== DECOY_MEASUREMENT,
  );
  const series = (named.length ? named : lines).slice(0, MOST_SERIES).map(({ label, field, points }) => ({
    label,
    points: points
      .filter(({ fields }) => isNumeric(fields[field]))
      .map(({ time, fields }) => [seconds(time), Number(fields[field])] as const)
      .sort((a, b) => a[0] - b[0]),
  }));
  return { series, kapacitor: marksOf(expected), task: marksOf(got) };
}
