import type { Dimensions } from "../../pipeline/table/special.ts";
import { compareText } from "../go/values.ts";
import { type Batch, byTime, groupId, groupOf, type Row, sortedKeys, type Tags } from "../messages.ts";
import type { Start } from "./node.ts";

export const dimensionsOf = (wanted: Dimensions, tags: Tags): string[] =>
  wanted === "*" ? sortedKeys(tags) : wanted.toSorted(compareText);

/** Regrouped batches are held until one with another time arrives. */
export const startGroupBy: Start<"groupBy"> = ({ props }, { emit }) => {
  const held = new Map<string, Batch & { rows: Row[] }>();
  let heldTime: bigint | undefined;
  const dimensions = (tags: Tags): string[] =>
    dimensionsOf(props.dimensions, tags).filter((tag) => !props.exclude.includes(tag));

  return (message) => {
    const byName = message.byName || props.byMeasurement;
    if (message.kind === "point") return emit({ ...message, byName, dimensions: dimensions(message.tags) });
    if (message.kind === "deletion") held.delete(groupId(message));
    else if (message.time !== heldTime) {
      heldTime = message.time;
      for (const batch of held.values()) emit({ ...batch, rows: batch.rows.sort(byTime) });
      held.clear();
    }
    if (message.kind !== "batch") return emit(message);
    for (const row of message.rows) {
      const group = groupOf({ name: message.name, byName, tags: row.tags, dimensions: dimensions(row.tags) });
      const batch = held.get(groupId(group)) ?? { ...message, ...group, rows: [] };
      held.set(groupId(group), batch);
      batch.rows.push(row);
    }
  };
};
