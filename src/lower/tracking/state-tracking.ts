/** `stateCount` and `stateDuration`, which go on from where the last run left each group. */
import { translateCondition } from "../../expressions/lambdas/index.ts";
import { duplicate, filter, lib, toText } from "../../expressions/steps.ts";
import { binary, column, duration, ifElse, int, rowFn, str } from "../../flux/build.ts";
import type { Lowering } from "../context.ts";
import { fieldColumn, withFields } from "../flow/columns.ts";
import { FLOAT, INT, through } from "../flow/flow.ts";
import { withLambdaMemory } from "../flow/lambdas.ts";
import { keepingHeads } from "../flow/layout.ts";
import { continued } from "../flow/memory.ts";

export const track: Lowering<"track"> = ({ lambda, as, unit }, [input], context) => {
  const { flow, scope } = withLambdaMemory(keepingHeads(input, context), lambda, context);
  const { valid, surelyHolds } = translateCondition(lambda, scope);
  const fn = rowFn(surelyHolds);
  const isCount = unit === undefined;
  const tracked = continued(
    through(flow, filter(valid)),
    {
      steps: [
        isCount ? lib("withStateCount", { fn }) : lib("withStateDuration", { fn, unit: duration(unit) }),
      ],
      state: ifElse(
        binary(column("_run"), ">", int(0)),
        toText(column(isCount ? "_tracked" : "_began")),
        str(""),
      ),
      then: [duplicate("_tracked", fieldColumn(flow, as))],
    },
    context,
  );
  return withFields(tracked, [[as, { types: isCount ? INT : FLOAT }]], context);
};
