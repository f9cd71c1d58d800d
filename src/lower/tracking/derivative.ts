/** `|derivative('bytes')`. Each group's last value and time are kept for the next run. */
import { differences, filter, lib, mapWith, TIME, toFloat, toInt, toText } from "../../expressions/steps.ts";
import { and, binary, column, duration, exists, float, int, text, TRUE } from "../../flux/build.ts";
import type { Lowering } from "../context.ts";
import { fieldColumn, withFields } from "../flow/columns.ts";
import { FLOAT, through } from "../flow/flow.ts";
import { keepingHeads } from "../flow/layout.ts";
import { continued } from "../flow/memory.ts";
import { withValues } from "../flow/values.ts";

export const derivative: Lowering<"derivative"> = ({ field, as, unit, nonNegative }, [input], context) => {
  const { flow, value } = withValues(keepingHeads(input, context), field, true);
  const saved = (index: number) => lib("savedPart", { text: column("_saved"), index: int(index) });
  const [change, gap] = [column("_change"), column("_gap")];
  const rate = binary(change, "/", binary(toFloat(gap), "/", toFloat(toInt(duration(unit)))));
  const tracked = continued(
    through(flow, [mapWith({ _change: toFloat(value), _gap: toInt(TIME) })]),
    {
      restore: { _change: toFloat(saved(0)), _gap: toInt(saved(1)) },
      steps: [differences("_change", "_gap")],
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
