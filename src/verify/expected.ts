/** The model's outcome, in the terms in which a user would see the tasks'. */
import type { Estate, Script } from "../estate/estate.ts";
import { reachOf } from "../estate/reach.ts";
import { NOWHERE } from "../estate/settings.ts";
import { hearersOf, type ModelEvent, type Outcome } from "../model/index.ts";
import { callOf } from "../pipeline/graph.ts";
import { finalPoints, type Point } from "../runtime/index.ts";
import type { Seen, SeenEvent } from "./run.ts";

export const inBuckets = (points: readonly Point[], { settings: { buckets } }: Estate): Point[] =>
  points.map((point) =>
    Object.hasOwn(buckets, point.bucket) ? { ...point, bucket: buckets[point.bucket]! } : point,
  );

export const upTo = ({ events, points }: Seen, until: bigint): Seen => ({
  events: events.filter(({ time }) => time <= until),
  points: points.filter(({ time }) => time <= until),
});

/** The conversion has said which handlers are lost. */
function toldOf(event: ModelEvent, { id, estate }: Script): Pick<SeenEvent, "told" | "perhapsTold"> {
  if (estate.settings.redirectAlerts === NOWHERE) return { told: [] };
  if (estate.settings.redirectAlerts) return { told: ["trial"] };
  const hearers = hearersOf(event, id, estate).filter(({ handler }) => reachOf(handler, estate) !== "lost");
  const namesOf = (sure: boolean): string[] =>
    [...new Set(hearers.flatMap(({ name, isSure }) => (isSure === sure ? name : [])))].sort();
  return { told: namesOf(true), perhapsTold: namesOf(false) };
}

export function expectedOf(outcome: Outcome, script: Script): Seen {
  const { redirectWrites } = script.estate.settings;
  const events = outcome.events.map((event): SeenEvent => {
    const { time, id, level, message, duration, node } = event;
    const details = callOf(node, "details") && event.details;
    const previousLevels = event.previousLevel && [event.previousLevel];
    return { time, id, level, message, duration, details, previousLevels, ...toldOf(event, script) };
  });
  const points = redirectWrites
    ? outcome.points.map((point) => ({ ...point, bucket: redirectWrites }))
    : inBuckets(outcome.points, script.estate);
  return { events, points: finalPoints(points) };
}
