/** `|where(lambda: "load" > 4)` becomes `|> filter(fn: (r) => r.load > 4)`. */
import type { Lambda } from "../../parse/expression.ts";
import { type Flow, through } from "../flow/flow.ts";
import { type Evaluation, prepared } from "../flow/lambdas.ts";
import { keepingHeads } from "../flow/layout.ts";
import { numericReferences, statefulCalls, translateCondition } from "../../expressions/lambdas/index.ts";
import type { Context, NodeTranslator } from "../node.ts";
import { dropping, evaluating, type Needs, needing } from "../plan/needs.ts";
import { filter } from "../../expressions/steps.ts";

export function filterNeeds(lambda: Lambda, needs: Needs): Needs {
  const all = needing(needs, evaluating(lambda));
  if (statefulCalls(lambda).length) return { ...all, everyPoint: true };
  const hints = { ...needs.hints, filters: [...(needs.hints?.filters ?? []), lambda] };
  return { ...dropping(all, numericReferences(lambda, "holds")), hints };
}

export function filtered(input: Flow, lambda: Lambda, context: Context, evaluation?: Evaluation): Flow {
  const { flow, scope } = prepared(keepingHeads(input, context), lambda, context, evaluation);
  return through(flow, filter(translateCondition(lambda, scope).holds));
}

export const where: NodeTranslator<"where"> = {
  consumes: ["lambda"],
  asks(node, { range, needs }) {
    const asked = filterNeeds(node.props.lambda, needs);
    // A batch counts even if this filter leaves none of its points.
    const keepsAll = node.wants === "batch" && needs.emptyBatches;
    return [{ range, needs: keepsAll ? needing(asked, { everyPoint: true }) : asked }];
  },
  translate: (node, [flow], context) => filtered(flow, node.props.lambda, context),
};
