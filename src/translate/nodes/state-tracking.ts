/** `stateCount` and `stateDuration`, which go on from where the last run left each group. */
import { binary, column, duration, ifElse, int, rowFn, str } from "../../flux/build.ts";
import { fieldColumn, withFields } from "../flow/columns.ts";
import { FLOAT, INT, through } from "../flow/flow.ts";
import { prepared } from "../flow/lambdas.ts";
import { keepingHeads } from "../flow/layout.ts";
import { continued } from "../flow/memory.ts";
import { numericReferences, statefulCalls, translateCondition } from "../lambdas/index.ts";
import type { NodeTranslator } from "../node.ts";
import { evaluating, needing, withoutFields } from "../plan/needs.ts";
import { duplicate, filter, lib, toText } from "../steps.ts";

export const stateTracking: NodeTranslator<"stateCount" | "stateDuration"> = {
  consumes: ["lambda", "as", "unit" as "as"],
  asks({ props: { lambda, as } }, { range, needs }) {
    const everyPoint = !numericReferences(lambda).length || statefulCalls(lambda).length > 0;
    return [{ range, needs: { ...needing(withoutFields(needs, [as]), evaluating(lambda)), everyPoint } }];
  },
  translate(node, [input], context) {
    const { lambda, as } = node.props;
    const { flow, scope } = prepared(keepingHeads(input, context), lambda, context);
    const { valid, holds } = translateCondition(lambda, scope);
    const fn = rowFn(holds);
    const isCount = node.kind === "stateCount";
    const tracked = continued(
      through(flow, filter(valid)),
      {
        steps: [
          isCount
            ? lib("withStateCount", { fn })
            : lib("withStateDuration", { fn, unit: duration(node.props.unit) }),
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
  },
};
