/** The span of time that a stream or a table is confined to. */
import { Time, type Value } from "../values/value.ts";
import { Columns } from "./columns.ts";
import type { GroupKey } from "./group-key.ts";
import type { Row } from "./row.ts";
import { table, type Table } from "./table.ts";

export interface Bounds {
  readonly start: bigint;
  readonly stop: bigint;
}

/** Empty where they do not meet. */
export function intersect(a: Bounds, b: Bounds): Bounds {
  const start = a.start > b.start ? a.start : b.start;
  const stop = a.stop < b.stop ? a.stop : b.stop;
  return start < stop ? { start, stop } : { start: a.start, stop: a.start };
}

/** Has `start` and `stop` in its key and its first two columns, unless it has such columns elsewhere. */
export function withBounds(
  { key, columns }: Table,
  rows: readonly Row[],
  { start, stop }: Bounds,
  labels: readonly string[] = ["_start", "_stop"],
): Table {
  const values = [new Time(start), new Time(stop)];
  const added = labels.filter((label) => !columns.has(label));
  const wider = added.reduce((all, label) => all.plus(label, "time"), Columns.NONE).union(columns);
  const places = labels.map((label) => wider.require(label, "time"));
  const bounded = rows.map((row) => {
    const cells = [...added.map((): Value => false), ...row];
    places.forEach((place, index) => (cells[place] = values[index]!));
    return cells;
  });
  const keyed = labels.reduce((all, label, index) => all.with(label, values[index]!), key);
  return table(keyed.only(wider.labels), wider, bounded);
}

export function boundsIn(key: GroupKey): Bounds | undefined {
  const [start, stop] = [key.get("_start"), key.get("_stop")];
  return start instanceof Time && stop instanceof Time ? { start: start.value, stop: stop.value } : undefined;
}
