import type { PropsOf } from "../../pipeline/graph.ts";
import { truncate } from "../go/time.ts";
import { batchOf, type Grouped, groupOf, type Row, rowsOf } from "../messages.ts";
import { type Context, type Group, perGroup, type Start } from "./node.ts";

/** Arriving points drive it: a window is sent when a later point or a barrier shows that it is over. Its edges are always aligned. */
function timeWindow(
  { period, every, fillPeriod }: PropsOf<"window">,
  group: Grouped,
  first: bigint,
  { emit }: Context,
): Group {
  let rows: Row[] = [];
  let due = truncate(first + (fillPeriod ? period : 0n), every) + every;
  const reach = (time: bigint): void => {
    if (time < due) return;
    const end = every === 0n ? time : due;
    const oldest = every === 0n ? end - period + 1n : end - period;
    const firstKept = rows.findIndex((row) => row.time >= oldest);
    rows = firstKept < 0 ? [] : rows.slice(firstKept);
    due = truncate(time, every) + every;
    emit(batchOf(group, end, [...rows]));
  };
  return {
    barrier: ({ time }) => reach(time),
    data(point) {
      if (every !== 0n) reach(point.time);
      rows.push(...rowsOf(point));
      if (every === 0n) reach(point.time);
    },
  };
}

function countWindow(
  { periodCount, everyCount, fillPeriod }: PropsOf<"window">,
  group: Grouped,
  { emit }: Context,
): Group {
  let rows: Row[] = [];
  let awaited = fillPeriod ? periodCount : everyCount;
  return {
    data(point) {
      rows = [...rows, ...rowsOf(point)].slice(-Number(periodCount));
      if (--awaited !== 0n) return;
      awaited = everyCount;
      emit(batchOf(group, point.time, rows));
    },
  };
}

export const startWindow: Start<"window"> = ({ props }, context) =>
  perGroup(context, (first) =>
    props.period !== 0n
      ? timeWindow(props, groupOf(first), first.time, context)
      : countWindow(props, groupOf(first), context),
  );
