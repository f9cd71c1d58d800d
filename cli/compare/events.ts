/**
 * Holds the events that polling Kapacitor showed against all those of the trial. Kapacitor keeps only each id's latest
 * event, so one that is replaced between two looks is missed. Its counters tell how many there were.
 */
import { grouped } from "../../src/estate/grouped.ts";

export const LEVELS = ["OK", "INFO", "WARNING", "CRITICAL"] as const;
export type Level = (typeof LEVELS)[number];
export type Counts = Readonly<Record<Level, number>>;

export interface AlertEvent {
  readonly id: string;
  readonly level: Level;
  readonly time: bigint;
  readonly message: string;
  /** When polling first showed it, or the time with which the trial stored it. */
  readonly noticed: bigint;
}

export interface Watch {
  /** Events from before this are not judged, since the trial did not run or is not asked for. */
  readonly since: bigint;
  /** When polling began, and the last moment that is judged. Polling goes on while the tasks catch up. */
  readonly start: bigint;
  readonly end: bigint;
  /** The last look at Kapacitor. */
  readonly looked: bigint;
  /** The tasks have done all that came before this. */
  readonly done: bigint;
  /** How far apart two times of one event may be, where Kapacitor's schedule is not on the clock's boundaries. */
  readonly tolerance: bigint;
  /** By Kapacitor's counters: the events that polling missed. */
  readonly missed: Counts;
  /** Another alert's events can replace these in their topic. */
  readonly isShared: boolean;
}

export interface Pair {
  readonly kapacitor: AlertEvent;
  readonly trial: AlertEvent;
}

export interface EventComparison {
  readonly both: Pair[];
  readonly onlyKapacitor: AlertEvent[];
  readonly onlyTrial: AlertEvent[];
  /** The trial's, which Kapacitor's counters allow for and polling did not show. */
  readonly unseen: AlertEvent[];
  /** Open in Kapacitor before the trial began, and so news only to the trial. */
  readonly openBefore: AlertEvent[];
  /** One side's, for which the other may not have run yet. */
  readonly pending: AlertEvent[];
}

const distance = (a: AlertEvent, b: AlertEvent): bigint =>
  a.time > b.time ? a.time - b.time : b.time - a.time;
const byTime = (a: AlertEvent, b: AlertEvent): number => Number(a.time - b.time);

function paired(polled: readonly AlertEvent[], stored: readonly AlertEvent[], tolerance: bigint): Pair[] {
  const keyOf = ({ id, level, time }: AlertEvent): string => `${level} ${tolerance ? "" : time} ${id}`;
  const free = grouped(stored.toSorted(byTime), keyOf);
  return polled.toSorted(byTime).flatMap((kapacitor) => {
    const alike = free.get(keyOf(kapacitor)) ?? [];
    const near = alike.filter((each) => distance(each, kapacitor) <= tolerance);
    // The earliest leaves the most for the later ones.
    const trial = near.find(({ message }) => !tolerance && message === kapacitor.message) ?? near[0];
    if (trial) alike.splice(alike.indexOf(trial), 1);
    return trial ? { kapacitor, trial } : [];
  });
}

export function compareEvents(
  polled: readonly AlertEvent[],
  stored: readonly AlertEvent[],
  watch: Watch,
): EventComparison {
  const { since, start, end, looked, done, tolerance, isShared } = watch;
  const pairs = paired(polled, stored, tolerance);
  const matched = new Set(pairs.flatMap(({ kapacitor, trial }) => [kapacitor, trial]));
  const both = pairs.filter(({ kapacitor }) => kapacitor.noticed <= end);
  const result: EventComparison = {
    both,
    onlyKapacitor: [],
    onlyTrial: [],
    unseen: [],
    openBefore: [],
    pending: [],
  };

  for (const event of polled.toSorted(byTime)) {
    const isOlder = event.noticed <= start && event.time < since + tolerance;
    if (matched.has(event) || event.noticed > end || isOlder) continue;
    result[event.noticed + tolerance <= done ? "onlyKapacitor" : "pending"].push(event);
  }

  const missed = { ...watch.missed };
  const polledOf = grouped(polled.toSorted(byTime), ({ id }) => id);
  for (const [id, own] of grouped(stored.toSorted(byTime), (event) => event.id)) {
    const shown = polledOf.get(id) ?? [];
    for (const event of own) {
      if (matched.has(event) || event.time > end) continue;
      const next = shown.find(
        ({ time }) =>
          time > event.time ||
          (time === event.time && own.some((each) => matched.has(each) && each.time === time)),
      );
      const standing = shown.findLast(({ time }) => time <= event.time);
      // Replaced before the watch, when nothing was counted.
      if ((next && next.noticed <= start) || (isShared && event.time <= start)) continue;
      if (
        event === own[0] &&
        standing?.level === event.level &&
        standing.time < since &&
        event.level !== "OK"
      )
        result.openBefore.push(event);
      else if (event.noticed + tolerance > looked) result.pending.push(event);
      else result[(next || isShared) && missed[event.level]-- > 0 ? "unseen" : "onlyTrial"].push(event);
    }
  }
  return result;
}
