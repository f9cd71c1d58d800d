import { Duration } from "../go/time.ts";
import { TypedInt } from "../go/values.ts";
import type { Field, Fields } from "../messages.ts";
import { rowByRow, type Start } from "./node.ts";

const identity = (value: Field = null): unknown =>
  value instanceof Duration ? value.nanos : value instanceof TypedInt ? value.value : value;

export const startChangeDetect: Start<"changeDetect"> = ({ props }, context) =>
  rowByRow(context, () => () => {
    let last: Fields = new Map();
    return (row) => {
      const changed = props.fields.some(
        (name) => row.fields.has(name) && identity(row.fields.get(name)) !== identity(last.get(name)),
      );
      if (changed) last = row.fields;
      return changed ? row : undefined;
    };
  });
