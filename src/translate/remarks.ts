/** Notes on what any kind of node may do. */
import type { Report } from "../diagnostics/diagnostic.ts";
import { splitLines } from "../diagnostics/kinds/arrival.ts";
import { timeIsNoField } from "../diagnostics/kinds/queries.ts";
import { type Expression, type Lambda, operandsOf } from "../parse/expression.ts";
import type { PipelineNode } from "../pipeline/graph.ts";
import { lambdasOf } from "../plan/facts/demand.ts";
import type { Operator } from "../plan/operators.ts";
import { givesStoredPoints } from "./nodes/tracking.ts";

const asksIfPresent = (expression: Expression): boolean =>
  (expression.kind === "call" && expression.name === "isPresent") ||
  operandsOf(expression).some(asksIfPresent);

function lambdasIn(operator: Operator): readonly Lambda[] {
  if (operator.kind === "alert") return lambdasOf(operator);
  if ("lambdas" in operator) return operator.lambdas;
  return "lambda" in operator && operator.lambda ? [operator.lambda] : [];
}

const actsOnMissingFields = (operator: Operator): boolean =>
  (operator.kind === "fill" && operator.fields.size > 0) ||
  lambdasIn(operator).some(({ body }) => asksIfPresent(body));

export function remarkOn(node: PipelineNode, operators: readonly Operator[], report: Report): void {
  if (operators.some((each) => "field" in each && each.field === "time")) report(timeIsNoField(node.span));
  if (operators.some(actsOnMissingFields) && (node.kind === "from" || node.parents.some(givesStoredPoints)))
    report(splitLines(node.span));
}
