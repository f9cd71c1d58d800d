/** Sorting, with ties left in the order in which the server leaves them. */
import { unsupported } from "../errors.ts";
import { compare } from "../values/compare.ts";
import { Null, type Value } from "../values/value.ts";
import type { Row } from "./row.ts";
import type { Table } from "./table.ts";

export type RowOrder = (a: Row, b: Row) => number;

/** NaN is neither before nor after a number, so where the server puts it depends on each step of its algorithm. */
export function sortOrder(a: Value, b: Value): number {
  if (typeof a === "number" && typeof b === "number" && Number.isNaN(a) !== Number.isNaN(b))
    unsupported("sorting numbers among which is NaN");
  return compare(a, b);
}

/** Nulls come first in either direction. A column that the table lacks is passed over. */
export function rowOrder({ columns, key }: Table, labels: readonly string[], descending: boolean): RowOrder {
  const indexes = labels
    .filter((label) => columns.has(label) && !key.has(label))
    .map((label) => columns.indexOf(label));
  return (a, b) => {
    for (const index of indexes) {
      const left = a[index]!;
      const right = b[index]!;
      const flipped = descending && !(left instanceof Null || right instanceof Null);
      const order = flipped ? sortOrder(right, left) : sortOrder(left, right);
      if (order) return order;
    }
    return 0;
  };
}

/** Each buffer is sorted stably, and then they are merged through a binary heap, which is not stable. */
export function sortBuffers(buffers: readonly (readonly Row[])[], order: RowOrder): Row[] {
  const heap = buffers
    .filter((rows) => rows.length > 0)
    .map((rows) => ({ rows: rows.toSorted(order), next: 0 }));
  if (heap.length === 1) return heap[0]!.rows;
  const head = (at: number): Row => heap[at]!.rows[heap[at]!.next]!;
  const sink = (from: number): void => {
    for (let at = from, child = 2 * at + 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && order(head(child + 1), head(child)) < 0) child++;
      if (order(head(child), head(at)) >= 0) return;
      [heap[at], heap[child]] = [heap[child]!, heap[at]!];
    }
  };
  for (let at = (heap.length >> 1) - 1; at >= 0; at--) sink(at);
  const sorted: Row[] = [];
  while (heap.length > 0) {
    sorted.push(head(0));
    if (++heap[0]!.next === heap[0]!.rows.length) {
      const last = heap.pop()!;
      if (heap.length > 0) heap[0] = last;
    }
    sink(0);
  }
  return sorted;
}
