/** The `match` of topic handlers, as a condition on an event. */
import type { Report, Span } from "../../diagnostics/diagnostic.ts";
import type { TopicHandler } from "../../estate/handlers.ts";
import { parseMatch } from "../../estate/match.ts";
import { and, binary, exists, FALSE, int, library } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { mapChildren } from "../../flux/walk.ts";
import { type Operand, type ResultType, translateCondition } from "../../expressions/lambdas/index.ts";
import type { Event } from "../event.ts";

const LEVELS = ["OK", "INFO", "WARNING", "CRITICAL"];

/** A `match` has its levels as numbers by now. */
function withLevelNames(expr: Expr, rank: Expr): Expr {
  if (expr.type !== "binary") return mapChildren(expr, (child) => withLevelNames(child, rank));
  const isOfLevel = expr.left === rank || expr.right === rank;
  return mapChildren(expr, (child) => {
    const name = isOfLevel && child.type === "int" ? LEVELS[Number(child.value)] : undefined;
    return name ? library(name) : withLevelNames(child, rank);
  });
}

/** Whether an event passes the `match` of every topic handler on a route. */
export function matching(steps: readonly TopicHandler[], span: Span, event: Event, report: Report): Expr {
  const functions: Readonly<Record<string, () => [Expr, ResultType]>> = {
    "changed()": () => [binary(event.level, "!=", event.previousLevel), "bool"],
    "level()": () => [event.rank, "int"],
    "name()": () => [event.point.measurement, "string"],
    "taskName()": () => [event.taskName, "string"],
    "alertDuration()": () => [event.duration, "duration"],
  };
  function reference(name: string): Operand | undefined {
    if (!Object.hasOwn(functions, name)) return event.point.tag(name);
    const [value, type] = functions[name]!();
    return { value, types: [type], optional: false };
  }
  const scope = {
    row: { reference, time: event.time },
    variable: () => undefined,
    stateful: () => int(0),
    report,
  };
  const tests = steps
    .filter(({ match }) => match)
    .flatMap(({ match }) => {
      const lambda = parseMatch(match, span);
      const tags = lambda.tags.map((name) => event.point.tag(name));
      return [
        ...tags.map((tag) => (tag ? exists(tag.value) : FALSE)),
        withLevelNames(translateCondition(lambda, scope).holds, event.rank),
      ];
    });
  return and(...tests);
}
