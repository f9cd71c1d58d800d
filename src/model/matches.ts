import { parseMatch } from "../estate/match.ts";
import type { Route } from "../estate/routes.ts";
import { Duration } from "./go/time.ts";
import { GoError } from "./go/values.ts";
import { compileLambda } from "./lambdas/lambda.ts";
import type { Field } from "./messages.ts";
import { LEVELS, type ModelEvent } from "./types.ts";

/** Whether an event passes the `match` of every topic handler on a route. Undefined where that depends on an order that is not known. */
export function takesRoute({ steps, span }: Route, event: ModelEvent, taskName: string): boolean | undefined {
  const matches = steps.filter(({ match }) => match);
  if (!event.previousLevel && matches.some(({ match }) => match.includes("changed"))) return undefined;
  const fields = new Map<string, Field>([
    ["changed()", event.level !== event.previousLevel],
    ["level()", BigInt(LEVELS.indexOf(event.level))],
    ["name()", event.name],
    ["taskName()", taskName],
    ["alertDuration()", new Duration(event.duration)],
  ]);
  return matches.every(({ match }) => {
    const lambda = parseMatch(match, span);
    const evaluate = compileLambda(lambda, { timeZone: "UTC", clock: { now: event.time } })();
    try {
      return (
        lambda.tags.every((tag) => event.tags.has(tag)) &&
        evaluate({ time: event.time, tags: event.tags, fields }) === true
      );
    } catch (error) {
      if (error instanceof GoError) return false;
      throw error;
    }
  });
}
