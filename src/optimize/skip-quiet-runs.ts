/** Building a pipeline costs the server more than running it on no rows. Most runs have no group to look at. */
import { readIn } from "../plan/facts/effects.ts";
import type { OperatorKind } from "../plan/operators.ts";
import type { Plan } from "../plan/plan.ts";

/** These can give rows when they are given none. */
const SELF_STARTING: readonly OperatorKind[] = ["count", "barrier", "custom"];

export function skipQuietRuns(plan: Plan): Plan {
  const [source, another] = plan.steps.filter(({ inputs }) => !inputs.length);
  const watch = source!.operator.kind === "query" ? source!.operator.watch : readIn(source!)?.watch;
  const watchedCount = typeof watch?.by === "object" ? watch.by.count : undefined;
  const needsRows = plan.steps.every(
    ({ operator, stateKey }) => !SELF_STARTING.includes(operator.kind) || stateKey === watchedCount,
  );
  return watch && !another && needsRows ? { ...plan, skipsQuietRuns: true } : plan;
}
