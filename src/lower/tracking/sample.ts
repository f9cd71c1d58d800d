/** `|sample(10)` counts each group's points from run to run. `|sample(1m)` is a filter on their times. */
import { drop, filter, lib, TIME, toText } from "../../expressions/steps.ts";
import { binary, column, int } from "../../flux/build.ts";
import type { Lowering } from "../context.ts";
import { through } from "../flow/flow.ts";
import { keepingHeads } from "../flow/layout.ts";
import { continued } from "../flow/memory.ts";
import { truncated } from "../time.ts";

export const sample: Lowering<"sample"> = ({ rate }, [input], context) => {
  const flow = keepingHeads(input, context);
  if (rate.kind === "duration") return through(flow, filter(binary(truncated(TIME, rate.value), "==", TIME)));
  const every = context.code.argument(rate);
  const count = column("_count");
  return continued(
    through(flow, [drop("_count")]),
    {
      steps: [lib("withCount")],
      state: toText(binary(count, "%", every)),
      then: filter(binary(binary(binary(count, "-", int(1)), "%", every), "==", int(0))),
    },
    context,
  );
};
