/** `|derivative('bytes')`. Each group's last value and time are kept for the next run. */
import { filter, lib, mapWith, TIME, toFloat, toInt, toText } from "../../expressions/steps.ts";
import { and, binary, column, duration, exists, float, int, rowFn, text, TRUE } from "../../flux/build.ts";
import type { Lowering } from "../context.ts";
import { fieldColumn, withFields } from "../flow/columns.ts";
import { FLOAT } from "../flow/flow.ts";
import { keepingHeads } from "../flow/layout.ts";
import { continued } from "../flow/memory.ts";
import { withValues } from "../flow/values.ts";

export const derivative: Lowering<"derivative"> = ({ field, as, unit, nonNegative }, [input], context) => {
  const { flow, value } = withValues(keepingHeads(input, context), field, true);
  const [change, gap] = [column("_change"), column("_gap")];
  const rate = binary(change, "/", binary(toFloat(gap), "/", toFloat(toInt(duration(unit)))));
  const tracked = continued(
    flow,
    {
      steps: [lib("withChanges", { of: rowFn(toFloat(value)) })],
      state: text(toText(toFloat(value)), ",", toText(toInt(TIME))),
      then: [
        ...filter(
          and(exists(gap), binary(gap, "!=", int(0)), nonNegative ? binary(change, ">=", float(0)) : TRUE),
        ),
        mapWith([[fieldColumn(flow, as), rate]]),
      ],
    },
    context,
  );
  return withFields(tracked, [[as, { types: FLOAT }]], context);
};
