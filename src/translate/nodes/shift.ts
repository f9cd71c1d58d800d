/** `|shift(1h)` becomes `|> timeShift(duration: 1h)`, and the range that is read moves the other way. */
import { call, duration, pipe, strings } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import { callOf } from "../../pipeline/graph.ts";
import { through, tickKey } from "../flow/flow.ts";
import { throughHeads } from "../flow/layout.ts";
import type { NodeTranslator } from "../node.ts";
import { later } from "../time.ts";

export const shift: NodeTranslator<"shift"> = {
  consumes: ["shift"],
  timing({ props: { shift } }, [input]) {
    const { ticks, ready, complete, lag } = input!;
    return {
      ...input!,
      ticks: ticks && { ...ticks, at: ticks.at + shift },
      ready: ready + shift,
      complete: complete + shift,
      lag: lag - shift,
    };
  },
  asks: ({ props: { shift } }, { range, needs }) => [
    {
      range: { start: range.start - shift, stop: range.stop - shift },
      needs: { ...needs, hints: undefined },
    },
  ],
  translate(node, [flow], { task }) {
    const { shift } = node.props;
    const [given] = (callOf(node, "shift") ?? node).args;
    const moving = (columns: readonly string[]): Call[] =>
      columns.length
        ? [
            call("timeShift", {
              duration: given ? task.argument(given) : duration(shift),
              columns: strings(columns),
            }),
          ]
        : [];
    const moved = (time: Expr): Expr => (time.type === "member" ? time : later(time, shift));
    const keyed = flow.batches?.key.filter((name) => name === "_tick" || name === "_end") ?? [];
    const shifted = throughHeads(
      through(flow, moving([...new Set(["_time", ...tickKey(flow), ...keyed])])),
      moving(keyed),
    );
    return {
      ...shifted,
      clock: moved(flow.clock),
      batches: shifted.batches && { ...shifted.batches, time: moved(shifted.batches.time) },
      pulses: flow.pulses && pipe(flow.pulses, ...moving(["_time"])),
      deletions: flow.deletions && pipe(flow.deletions, ...moving(["_time", "_tick"])),
    };
  },
};
