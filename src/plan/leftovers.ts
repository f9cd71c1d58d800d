/** Finds the results that a late point can take back. Writing a span again replaces points, but Flux cannot delete one. */
import type { Report } from "../diagnostics/diagnostic.ts";
import { lateLeftover } from "../diagnostics/kinds/arrival.ts";
import { isSelector, type Operator } from "./operators.ts";
import { linksOf, type Plan, type Step } from "./plan.ts";
import { isRanking, SELECTORS } from "./query/shape.ts";

const summarises = (operator: Operator): boolean =>
  operator.kind === "query" ? operator.shape.calls.length > 0 : ["aggregate", "rank"].includes(operator.kind);

function takesPointTime(operator: Operator): boolean {
  if (operator.kind === "aggregate") return operator.usePointTimes && isSelector(operator.fn);
  if (operator.kind === "rank") return operator.usePointTimes;
  if (operator.kind !== "query") return false;
  const [call, ...others] = operator.shape.calls;
  if (!call || others.length) return false;
  return isRanking(call) || (SELECTORS.includes(call.name) && !operator.groupBy.time);
}

export function noteLeftovers(plan: Plan, report: Report): void {
  if (plan.late?.treatment !== "rewrite") return;
  const { inputsOf } = linksOf(plan);
  const summaries = new Set<Step>();
  /** For each step, the one that decides whether its points exist, or at what time. */
  const causes = new Map<Step, Step | undefined>();
  for (const step of plan.steps) {
    const { operator } = step;
    const inputs = inputsOf(step);
    if (summarises(operator) || inputs.some((input) => summaries.has(input))) summaries.add(step);
    const decides = takesPointTime(operator) || (operator.kind === "filter" && summaries.has(step));
    const earlier = summarises(operator) ? undefined : inputs.map((input) => causes.get(input)).find(Boolean);
    causes.set(step, earlier ?? (decides ? step : undefined));
  }
  const written = plan.steps.filter(({ operator }) => operator.kind === "write");
  for (const cause of new Set(written.flatMap((step) => causes.get(step) ?? [])))
    report(lateLeftover(cause.node.span));
}
