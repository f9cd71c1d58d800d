/** The transformations that change which rows share a table. */
import type { Context } from "../context.ts";
import { fail, unsupported } from "../errors.ts";
import { builtin, contextual } from "../language/callable.ts";
import { plainQuery, Read } from "../store/read.ts";
import { Columns } from "../tables/columns.ts";
import { type Bounds, overTables, scattered, scattering, Stream, tablesOf, whole } from "../tables/stream.ts";
import {
  cellsId,
  gather,
  GroupKey,
  partition,
  pick,
  rebuild,
  type Row,
  table,
  type Table,
  withRows,
} from "../tables/table.ts";
import { intersect, Windows } from "../tables/windows.ts";
import type { FluxRecord } from "../values/record.ts";
import { lengthOf } from "../values/time.ts";
import { Duration, MAX_INT, Null, Time, type Value } from "../values/value.ts";
import { locationOf } from "../values/zone.ts";
import { AGGREGATES } from "./aggregates.ts";
import { step } from "./package.ts";
import { withBounds } from "./storage.ts";

function regrouped(buffer: Table, isInKey: (label: string) => boolean): Table[] {
  const { key, columns } = buffer;
  const labels = columns.labels.filter(isInKey);
  return labels.every((label) => key.has(label))
    ? [{ ...buffer, key: key.only(labels) }]
    : partition(
        buffer,
        labels.map((label) => columns.indexOf(label)),
      );
}

function group(tables: Stream, labels: string[] = [], mode = "by"): Stream {
  if (mode !== "by" && mode !== "except") fail('invalid group mode: must be "by" or "except"');
  return scattering(tables, (buffer) =>
    regrouped(buffer, (label) => labels.includes(label) === (mode === "by")),
  ).merging((parent) => {
    const query = plainQuery(parent);
    const fits =
      query &&
      !query.onlyLast &&
      mode === "by" &&
      !labels.some((label) => label === "_time" || label === "_value");
    return fits ? new Read({ ...query, groupBy: labels }) : undefined;
  });
}

export const extendGroup = builtin(
  step("mode: string, columns: [string]", "A"),
  (tables: Stream, mode: string, labels: string[]) => {
    if (mode !== "extend") fail('invalid group mode: must be "extend"');
    return overTables(tables, (all) =>
      rebuild(
        all.flatMap((each) => {
          const unknown = labels.find((label) => !each.columns.has(label));
          if (unknown !== undefined) fail(`unknown column ${JSON.stringify(unknown)}`);
          return regrouped(each, (label) => each.key.has(label) || labels.includes(label));
        }),
      ),
    );
  },
);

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

/** Columns that both have, and that are not joined on, get the name of their stream after them. */
function joinPair(
  [left, right]: readonly [Table, Table],
  names: readonly string[],
  on: readonly string[],
): Table[] {
  if (!on.every((label) => left.columns.has(label) && right.columns.has(label))) return [];
  const clashing = new Set(
    left.columns.labels.filter((label) => right.columns.has(label) && !on.includes(label)),
  );
  const sources = [left, right].flatMap((side, index) =>
    side.columns.labels.flatMap((label, at) =>
      index && on.includes(label)
        ? []
        : {
            index,
            at,
            isKey: side.key.has(label) || (on.includes(label) && right.key.has(label)),
            type: side.columns.types[at]!,
            label: clashing.has(label) ? `${label}_${names[index]}` : label,
          },
    ),
  );
  sources.sort((a, b) => (a.label < b.label ? -1 : 1));
  const columns = sources.reduce((all, { label, type }) => all.plus(label, type), Columns.NONE);
  const [leftOn, rightOn] = [left, right].map((side) => on.map((label) => side.columns.indexOf(label))) as [
    number[],
    number[],
  ];
  const partners = new Map<string, Row[]>();
  for (const row of right.rows)
    if (!pick(row, rightOn).some((cell) => cell instanceof Null))
      partners.set(cellsId(row, rightOn), [...(partners.get(cellsId(row, rightOn)) ?? []), row]);
  const rows = left.rows.flatMap((row) =>
    (partners.get(cellsId(row, leftOn)) ?? []).map((other) =>
      sources.map(({ index, at }) => (index ? other : row)[at]!),
    ),
  );
  const inKey = columns.indexesWhere((_label, index) => sources[index]!.isKey);
  return rows.length ? [table(new GroupKey(columns.pick(inKey), pick(rows[0]!, inKey)), columns, rows)] : [];
}

function join(streams: FluxRecord, on: string[], method = "inner"): Stream {
  if (method !== "inner" || streams.values.length !== 2 || !on.length)
    fail("join takes two streams, the method inner, and at least one column");
  const entries = streams.sortedEntries();
  return new Stream(
    entries.map(([, stream]) => stream as Stream),
    (inputs) => {
      const [lefts, rights] = inputs.map(tablesOf) as [Table[], Table[]];
      return whole(
        rebuild(
          lefts.flatMap((left) =>
            rights.flatMap((right) =>
              joinPair(
                [left, right],
                entries.map(([name]) => name),
                on,
              ),
            ),
          ),
        ),
      );
    },
  );
}

export const GROUPING = {
  _fused: builtin(step("fn: C, timeDst: string, createEmpty: bool", "A"), fused),
  group: builtin(step("?columns: [string], ?mode: string", "A"), group),
  window: contextual(
    step(
      "?every: duration, ?period: duration, ?offset: duration, ?location: C, ?timeColumn: string, ?startColumn: string, ?stopColumn: string, ?createEmpty: bool",
    ),
    window,
  ),
  union: builtin("(tables: [stream[A]]) => stream[A]", (streams: Stream[]) => {
    if (streams.length < 2) fail("union must have at least two streams as input");
    return new Stream(streams, (inputs) => scattered(gather(inputs.flatMap(({ tables }) => tables))));
  }),
  join: builtin("(<-tables: A, on: [string], ?method: string) => stream[B]", join),
};
