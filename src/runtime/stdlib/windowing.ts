/** `window`, and the part of `aggregateWindow` that cannot be written in Flux. */
import type { Context } from "../context.ts";
import { fail, unsupported } from "../errors.ts";
import { builtin, contextual } from "../language/callable.ts";
import { Read } from "../store/read.ts";
import { type Bounds, intersect, withBounds } from "../tables/bounds.ts";
import type { Row } from "../tables/row.ts";
import { overTables, Stream } from "../tables/stream.ts";
import { rebuild, withRows } from "../tables/table.ts";
import { Windows } from "../tables/windows.ts";
import { lengthOf } from "../values/time.ts";
import { Duration, MAX_INT, Time, type Value } from "../values/value.ts";
import { locationOf } from "../values/zone.ts";
import { AGGREGATES } from "./aggregates.ts";
import { step } from "./package.ts";

const ZERO = new Duration(0n);

function window(
  context: Context,
  tables: Stream,
  every = ZERO,
  period = ZERO,
  offset = ZERO,
  location = context.location,
  time = "_time",
  start = "_start",
  stop = "_stop",
  createEmpty = false,
): Stream {
  if (!lengthOf(every) && !lengthOf(period))
    fail('window function requires at least one of "every" or "period" to be set and non-zero');
  const isWhole = every.nanoseconds === MAX_INT;
  const windows = new Windows(
    lengthOf(every) ? every : period,
    lengthOf(period) ? period : every,
    offset,
    locationOf(location),
  );
  return overTables(tables, (all) => {
    const bounds = tables.bounds ?? fail("nil bounds passed to window; use range to set the window range");
    const within = (from: bigint, to: bigint): Iterable<Bounds> =>
      isWhole ? [bounds] : windows.overlapping(from, to);
    const parts = all.flatMap((each) => {
      const at = each.columns.require(time, "time");
      const found = new Map<string, { bounds: Bounds; rows: Row[] }>();
      const rowsOf = (edges: Bounds): Row[] => {
        // The server gives a window outside the range the bounds of the whole range.
        const clipped =
          edges.start < bounds.stop && edges.stop > bounds.start ? intersect(edges, bounds) : bounds;
        const id = `${clipped.start} ${clipped.stop}`;
        if (!found.has(id)) context.allow("windows", found.set(id, { bounds: clipped, rows: [] }).size);
        return found.get(id)!.rows;
      };
      if (createEmpty) for (const edges of within(bounds.start, bounds.stop)) rowsOf(edges);
      for (const row of each.rows) {
        const stamp = row[at]!;
        if (stamp instanceof Time)
          for (const edges of within(stamp.value, stamp.value + 1n)) rowsOf(edges).push(row);
      }
      return [...found.values()].map(({ bounds: edges, rows }) =>
        withBounds(each, rows, edges, [start, stop]),
      );
    });
    return rebuild(parts);
  });
}

/** The server runs `aggregateWindow` with `count`, `sum` or `mean` as one step, which passes over rows outside the range. */
function fused(tables: Stream, fn: Value, target: string, createEmpty: boolean): Stream {
  const { bounds } = tables;
  if (
    !bounds ||
    tables instanceof Read ||
    target !== "_time" ||
    ![AGGREGATES.count, AGGREGATES.sum, AGGREGATES.mean].some((each) => each === fn)
  )
    return tables;
  return overTables(tables, (all) =>
    all.map((each) => {
      const at = each.columns.require("_time", "time");
      const inside = each.rows.filter(
        ({ [at]: time }) =>
          !(time instanceof Time) || (time.value >= bounds.start && time.value < bounds.stop),
      );
      // There the server may add a row that stands for no window.
      if (!createEmpty && inside.length < each.rows.length)
        unsupported("aggregateWindow with createEmpty: false, on rows outside the range,");
      return withRows(each, inside);
    }),
  );
}

export const WINDOWING = {
  _fused: builtin(step("fn: C, timeDst: string, createEmpty: bool", "A"), fused),
  window: contextual(
    step(
      "?every: duration, ?period: duration, ?offset: duration, ?location: C, ?timeColumn: string, ?startColumn: string, ?stopColumn: string, ?createEmpty: bool",
    ),
    window,
  ),
};
