import type { PropsOf } from "../../pipeline/graph.ts";
import { type Field, withField } from "../messages.ts";
import { compileTest, type Context, type Receiver, rowByRow, type Start } from "./node.ts";

/** The rows for which the lambda has held without a break. */
interface Streak {
  readonly length: bigint;
  readonly since: bigint;
}

function track(
  props: PropsOf<"stateCount">,
  context: Context,
  measure: (streak: Streak | undefined, time: bigint) => Field,
): Receiver {
  const fresh = compileTest(props.lambda, context);
  return rowByRow(context, () => {
    const test = fresh();
    return () => {
      let streak: Streak | undefined;
      return (row) => {
        const holds = test(row);
        if (holds === undefined) return undefined;
        streak = holds
          ? { length: (streak?.length ?? 0n) + 1n, since: streak?.since ?? row.time }
          : undefined;
        return withField(row, props.as, measure(streak, row.time));
      };
    };
  });
}

export const startStateCount: Start<"stateCount"> = ({ props }, context) =>
  track(props, context, (streak) => streak?.length ?? -1n);

export const startStateDuration: Start<"stateDuration"> = ({ props }, context) =>
  track(props, context, (streak, time) => (streak ? Number(time - streak.since) / Number(props.unit) : -1));
