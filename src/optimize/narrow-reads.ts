/** Has storage leave out what later steps would only throw away. It does that far faster than Flux. */
import { withoutVariables } from "../expressions/lambdas/tree.ts";
import type { Expression, Lambda } from "../parse/expression.ts";
import { demandOf, isStateful } from "../plan/facts/demand.ts";
import { type Operator, takesAnyType } from "../plan/operators.ts";
import { linksOf, mapSteps, type Plan, type Step } from "../plan/plan.ts";

/** The steps that take a read's points one after another, for as long as each point matters only by itself. */
function plainPathsOf(plan: Plan): (read: Step) => Step[] {
  const { soleReaderOf } = linksOf(plan);
  const demand = demandOf(plan);

  function isPlain(step: Step): boolean {
    const { operator } = step;
    if (operator.kind === "window")
      return (
        !operator.fillPeriod && operator.period.value <= operator.every && !demand.get(step.id)!.emptyBatches
      );
    if (operator.kind !== "filter") return operator.kind === "pass";
    return !(operator.lambda && isStateful(operator.lambda));
  }

  return (read) => {
    const path: Step[] = [];
    for (let step = soleReaderOf(read); step; step = isPlain(step) ? soleReaderOf(step) : undefined)
      path.push(step);
    return path;
  };
}

/** Whether it only asks that tags equal texts, which storage decides as Kapacitor does. */
function isOnTags(given: Expression, tags: ReadonlySet<string>): boolean {
  const expression = withoutVariables(given);
  if (expression.kind !== "binary") return false;
  const [left, right] = [withoutVariables(expression.left), withoutVariables(expression.right)];
  if (expression.operator === "AND") return isOnTags(left, tags) && isOnTags(right, tags);
  const isTag = left.kind === "reference" && tags.has(left.name) && !left.name.startsWith("_");
  return expression.operator === "==" && isTag && right.kind === "string" && right.value !== "";
}

/** `where(lambda: "cpu" == 'cpu-total')`: only those series are read. If `cpu` is surely a tag, nothing is left to do. */
export function filterInStorage(plan: Plan): Plan {
  const pathFrom = plainPathsOf(plan);
  const demand = demandOf(plan);
  const changes = new Map<Step, Operator>();
  for (const first of plan.steps) {
    const read = first.operator;
    if (read.kind !== "read") continue;
    const filters = pathFrom(first).flatMap((step): Lambda[] => {
      const { operator, takes } = step;
      const leavesEmptyBatches = takes === "batch" && demand.get(step.id)!.emptyBatches;
      if (operator.kind !== "filter" || !operator.lambda || isStateful(operator.lambda) || leavesEmptyBatches)
        return [];
      if (read.survey && isOnTags(operator.lambda.body, read.survey.tags))
        changes.set(step, { kind: "pass" });
      return [operator.lambda];
    });
    if (filters.length) changes.set(first, { ...read, filters });
  }
  return mapSteps(plan, (step) => ({ ...step, operator: changes.get(step) ?? step.operator }));
}

/** `mean('usage')`: only the values that are numbers are read, and need no test. */
export function numbersInStorage(plan: Plan): Plan {
  const pathFrom = plainPathsOf(plan);
  return mapSteps(plan, (step) => {
    const last = step.operator.kind === "read" ? pathFrom(step).at(-1) : undefined;
    const taker = last?.operator;
    const takesNumbers =
      (taker?.kind === "aggregate" && !takesAnyType(taker.fn) && taker.fn !== "sum") ||
      (taker?.kind === "derivative" && last?.takes === "stream");
    return step.operator.kind === "read" && takesNumbers
      ? { ...step, operator: { ...step.operator, numeric: taker.field } }
      : step;
  });
}
