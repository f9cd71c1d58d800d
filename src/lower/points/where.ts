/** `|where(lambda: "load" > 4)` becomes `|> filter(fn: (r) => r.load > 4)`. */
import { translateCondition } from "../../expressions/lambdas/index.ts";
import { filter } from "../../expressions/steps.ts";
import { FALSE } from "../../flux/build.ts";
import type { Lowering } from "../context.ts";
import { through } from "../flow/flow.ts";
import { withLambdaMemory } from "../flow/lambdas.ts";
import { keepingHeads } from "../flow/layout.ts";

export const where: Lowering<"filter"> = ({ lambda, part, acrossGroups }, [input], context) => {
  if (!lambda) return through(input, filter(FALSE));
  const { flow, scope } = withLambdaMemory(keepingHeads(input, context), lambda, context, {
    part,
    acrossGroups,
  });
  return through(flow, filter(translateCondition(lambda, scope).holds));
};
