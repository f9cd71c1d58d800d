/** `stateCount` and `stateDuration`, which go on from where the last run left each group. */
import { binary, column, duration, ifElse, int, rowFn, str } from "../../flux/build.ts";
import { fieldColumn, withFields } from "../flow/columns.ts";
import { FLOAT, INT, through } from "../flow/flow.ts";
import { prepared } from "../flow/lambdas.ts";
import { keepingHeads } from "../flow/layout.ts";
import { continued } from "../flow/memory.ts";
import {
  numericReferences,
  statefulCalls,
  thresholds,
  translateCondition,
} from "../../expressions/lambdas/index.ts";
import type { NodeTranslator } from "../node.ts";
import { beforeTracking } from "../passes/quiet-series.ts";
import { evaluating, needing, withoutFields } from "../plan/needs.ts";
import { duplicate, filter, lib, toText } from "../../expressions/steps.ts";

export const stateTracking: NodeTranslator<"stateCount" | "stateDuration"> = {
  // Only `stateDuration` has a unit, and the type lists what both have.
  consumes: ["lambda", "as", "unit" as "as"],
  asks({ props: { lambda, as } }, { range, needs }, { task, stateKey }) {
    const isStateful = statefulCalls(lambda).length > 0;
    const everyPoint = isStateful || !numericReferences(lambda).length;
    const causes = isStateful ? undefined : thresholds(lambda, (name) => task.variable(name));
    const quiet = causes && needs.hints?.quiet && beforeTracking(needs.hints.quiet, as, causes, stateKey);
    const asked = needing(withoutFields(needs, [as]), evaluating(lambda));
    return [{ range, needs: { ...asked, everyPoint, hints: quiet && { filters: [], quiet } } }];
  },
  translate(node, [input], context) {
    const { lambda, as } = node.props;
    const { flow, scope } = prepared(keepingHeads(input, context), lambda, context);
    const { valid, surelyHolds } = translateCondition(lambda, scope);
    const fn = rowFn(surelyHolds);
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
