/** The steps that change the times of points, or choose by them. For a shift, the range that is read moves the other way. */
import { filter, mapWith, TIME } from "../../expressions/steps.ts";
import { call, pipe, strings } from "../../flux/build.ts";
import type { Call } from "../../flux/tree.ts";
import type { Lowering } from "../context.ts";
import { through, tickKey } from "../flow/flow.ts";
import { keepingClock, throughHeads } from "../flow/layout.ts";
import { rounded, truncated, within } from "../time.ts";

export const shift: Lowering<"shift"> = ({ by }, [flow], { code }) => {
  const moving = (columns: readonly string[]): Call[] =>
    columns.length ? [call("timeShift", { duration: code.argument(by), columns: strings(columns) })] : [];
  const keyed = flow.batches?.key.filter((name) => name === "_tick" || name === "_end") ?? [];
  const moved = through(flow, moving([...new Set(["_time", ...tickKey(flow), ...keyed])]));
  return {
    ...throughHeads(moved, moving(keyed)),
    pulses: flow.pulses && pipe(flow.pulses, ...moving(["_time"])),
    deletions: flow.deletions && pipe(flow.deletions, ...moving(["_time", "_tick"])),
  };
};

export const retime: Lowering<"retime"> = ({ truncate, round }, [flow]) => {
  const cut = truncate ? truncated(TIME, truncate) : TIME;
  return through(keepingClock(flow), [mapWith({ _time: round ? rounded(cut, round) : cut })], {
    distinctTimes: false,
  });
};

export const clip: Lowering<"clip"> = (_operator, [flow], { range }) =>
  through(flow, filter(within(TIME, range)), {
    clock: TIME,
    order: ["_time", ...flow.order.filter((each) => each !== "_time")],
    sorted: false,
  });
