import type { PropsOf } from "../../pipeline/graph.ts";
import { type Field, type Fields, groupOf, pointOf, type Row } from "../messages.ts";
import { Moments } from "./moments.ts";
import { perGroup, type Start } from "./node.ts";

function flatten({ on, delimiter, dropOriginalFieldName }: PropsOf<"flatten">, rows: readonly Row[]): Fields {
  const fields = new Map<string, Field>();
  for (const { tags, fields: own } of rows.filter((row) => on.every((tag) => row.tags.has(tag)))) {
    const prefix = on.map((tag) => tags.get(tag)).join(delimiter);
    for (const [name, value] of own)
      fields.set(dropOriginalFieldName ? prefix : prefix ? prefix + delimiter + name : name, value);
  }
  return fields;
}

export const startFlatten: Start<"flatten"> = ({ props }, context) =>
  perGroup(context, (first) => {
    const group = groupOf(first);
    const gather = (keep: (row: Row) => void): Moments =>
      new Moments(props.tolerance, (rows, time) => {
        const fields = flatten(props, rows);
        if (fields.size > 0) keep({ time, tags: group.tags, fields });
      });
    const onStream = gather((row) => context.emit(pointOf(group, row)));
    return {
      data(data) {
        if (data.kind === "point") return onStream.add(data);
        const rows: Row[] = [];
        const inBatch = gather((row) => rows.push(row));
        for (const row of data.rows) inBatch.add(row);
        inBatch.flush();
        context.emit({ ...data, rows });
      },
      barrier(barrier) {
        if (barrier.time > onStream.time) onStream.flush();
        context.emit(barrier);
      },
    };
  });
