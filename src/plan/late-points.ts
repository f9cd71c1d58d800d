/** What a task can do about points that arrive after the run that should have seen them. */
import { SECOND } from "../parse/duration.ts";
import { bucketsReadBy, readIn } from "./facts/effects.ts";
import { type LatePoints, longestGap, type Schedule, type Step } from "./plan.ts";

/** Kapacitor asks a query once. Asking again is a kindness that is not worth more than this many queries a run. */
const MOST_REPEATED_QUERIES = 5n;
/** What is remembered of an earlier run must still be there. */
const LONGEST_REWRITTEN_INTERVAL = 86_400n * SECOND;

/** Whether a write can land among the points that a step reads. */
function feeds({ operator: write }: Step, reader: Step): boolean {
  if (write.kind !== "write" || !bucketsReadBy(reader).includes(write.bucket)) return false;
  const { operator } = reader;
  const read =
    operator.kind === "query"
      ? operator.places
          .flatMap((place) => place.measurements)
          .map(({ name, isRegex }) => (isRegex ? "" : name))
      : (readIn(reader)?.measurements.map(({ value }) => value) ?? []);
  return (
    !write.measurement || !read.length || read.some((name) => !name || name === write.measurement!.value)
  );
}

function canRewrite(steps: readonly Step[], schedule: Schedule, lateness: bigint): boolean {
  const kinds = new Set(steps.map(({ operator }) => operator.kind));
  const tells = steps.some(
    ({ operator }) => operator.kind === "alert" || (operator.kind === "post" && operator.sent),
  );
  if (tells || kinds.has("custom") || kinds.has("fluxQuery")) return false;
  if (longestGap(schedule) > LONGEST_REWRITTEN_INTERVAL) return false;
  return !kinds.has("query") || lateness <= MOST_REPEATED_QUERIES * schedule.interval;
}

/** Whether each point is handled when it comes, with no look at the clock or at earlier points' rows. */
const goesPointByPoint = ({ operator, timing, range }: Step): boolean =>
  !timing.ticks &&
  timing.polled &&
  range.start === range.stop &&
  !["clip", "barrier", "nothing"].includes(operator.kind);

export function latePointsOf(
  steps: readonly Step[],
  schedule: Schedule,
  lateness: bigint,
): LatePoints | undefined {
  if (!lateness) return undefined;
  // A task that looks back would take its own output for late points.
  const writes = steps.filter(({ operator }) => operator.kind === "write");
  if (writes.some((write) => steps.some((reader) => feeds(write, reader)))) return undefined;
  if (canRewrite(steps, schedule, lateness)) return { treatment: "rewrite", lateness };
  return steps.every(goesPointByPoint) ? { treatment: "once", lateness } : undefined;
}
