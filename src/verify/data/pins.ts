/**
 * Keeps the sets of points that pin each threshold down: those with the nearest value below it, one on it and the
 * nearest above it. A value counts only if the model's answer changes when that comparison goes the other way for it.
 */
import type { ModelScript, PlainPoint, Referee } from "../../model/index.ts";
import { finalPoints, writeLineProtocol } from "../../runtime/index.ts";
import { type Trial, trialOn } from "./trial.ts";
import type { Threshold, Wishes } from "./wishes.ts";

const SIDES = ["below", "on", "above"] as const;
export type Side = (typeof SIDES)[number];

/** What one threshold was compared with in a replay. */
export interface Sighting {
  readonly nearest: Record<Side, number>;
  timesHeld: number;
}

export interface Watched {
  readonly trial: Trial;
  readonly sightings: ReadonlyMap<Threshold, Sighting>;
}

interface Pin {
  /** No value that counted is farther from the threshold. */
  readonly reach: number;
  readonly trial: Trial;
}

/** Shares of a threshold. Within `rounding` a side is chance, within `best` values are alike, and `enough` ends the search. */
const NEAR = { rounding: 1e-13, best: 1e-5, enough: 2e-4 };

/** Values that are about as near as the nearest are turned with it. */
const SLACK = 1.5;

const sizeOf = ({ limit }: Threshold): number => Math.abs(limit) || 1;

function placeOf(left: number | bigint, right: number | bigint): { side: Side; distance: number } {
  const side = left < right ? "below" : left > right ? "above" : "on";
  return { side, distance: Math.abs(Number(left) - Number(right)) };
}

const answerOf = ({ expected: { events, points }, until }: Trial): string =>
  [
    ...events
      .filter(({ time }) => time <= until)
      .map(({ time, id, level, message }) => [time, id, level, message]),
    ...finalPoints(points.filter(({ time }) => time <= until)).map((point) => writeLineProtocol(point)),
  ].join("\n");

export class Pins {
  /** How often the model has run. */
  replays = 0;
  private readonly pins = new Map<Threshold, Partial<Record<Side, Pin>>>();
  private readonly metFloat = new Set<Threshold>();

  constructor(
    private readonly script: ModelScript,
    private readonly thresholds: Wishes["thresholds"],
    private readonly unit: bigint,
  ) {}

  get trials(): Trial[] {
    return [
      ...new Set([...this.pins.values()].flatMap((sides) => Object.values(sides).map(({ trial }) => trial))),
    ];
  }

  /** Those for which a better set of points may exist. */
  get loose(): Threshold[] {
    return [...this.thresholds.values()].filter((each) => !SIDES.every((side) => this.isPinned(each, side)));
  }

  /** Whether it has been compared with integers only. */
  isWhole(threshold: Threshold): boolean {
    return !this.metFloat.has(threshold);
  }

  isPinned(threshold: Threshold, side: Side): boolean {
    const enough = Math.max(NEAR.enough * sizeOf(threshold), this.isWhole(threshold) ? SLACK : 0);
    return (this.pins.get(threshold)?.[side]?.reach ?? Infinity) <= enough;
  }

  watch(points: readonly PlainPoint[]): Watched {
    const sightings = new Map<Threshold, Sighting>();
    const trial = this.replay(points, (comparison, left, right, holds) => {
      const threshold = this.thresholds.get(comparison);
      if (!threshold) return holds;
      const sighting = sightings.get(threshold) ?? {
        nearest: { below: Infinity, on: Infinity, above: Infinity },
        timesHeld: 0,
      };
      sightings.set(threshold, sighting);
      sighting.timesHeld += Number(holds);
      if (typeof (Number(right) === threshold.limit ? left : right) === "number")
        this.metFloat.add(threshold);
      const { side, distance } = placeOf(left, right);
      if (
        distance < sighting.nearest[side] &&
        (side === "on" || distance > NEAR.rounding * sizeOf(threshold))
      )
        sighting.nearest[side] = distance;
      return holds;
    });
    return { trial, sightings };
  }

  /** Keeps the trial for each threshold and side that it pins more closely than any before. */
  offer({ trial, sightings }: Watched, sides: readonly Side[] = SIDES): void {
    if (trial.expected.crashed) return;
    const answer = answerOf(trial);
    for (const [threshold, { nearest }] of sightings) {
      for (const side of sides) {
        const reach = Math.max(nearest[side] * SLACK, NEAR.best * sizeOf(threshold));
        const pins = this.pins.get(threshold);
        if (reach * SLACK >= (pins?.[side]?.reach ?? Infinity)) continue;
        const turned = this.replay(trial.points, (comparison, left, right, holds) => {
          if (this.thresholds.get(comparison) !== threshold) return holds;
          const place = placeOf(left, right);
          return place.side === side && place.distance <= reach ? !holds : holds;
        });
        if (answerOf(turned) !== answer) this.pins.set(threshold, { ...pins, [side]: { reach, trial } });
      }
    }
  }

  private replay(points: readonly PlainPoint[], referee: Referee): Trial {
    this.replays++;
    return trialOn({ ...this.script, referee }, points, this.unit);
  }
}
