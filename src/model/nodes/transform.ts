/** The InfluxQL functions that give a value for each point. */
import type { NodeOf } from "../../pipeline/graph.ts";
import {
  cumulativeSum,
  difference,
  elapsed,
  movingAverage,
  type Transform,
} from "../functions/transforms.ts";
import { groupOf, pointOf, type Row } from "../messages.ts";
import { sampler } from "./aggregate.ts";
import { perGroup, type Start, type Step } from "./node.ts";

type TransformKind = "cumulativeSum" | "difference" | "elapsed" | "movingAverage";

function transformOf(node: NodeOf<TransformKind>): Transform {
  if (node.kind === "elapsed") return elapsed(node.props.unit);
  if (node.kind === "movingAverage") return movingAverage(Number(node.props.window));
  return node.kind === "difference" ? difference(false) : cumulativeSum();
}

export const startTransform: Start<TransformKind> = (node, context) =>
  perGroup(context, (first) => {
    const group = groupOf(first);
    const fresh = (): Step => {
      const [read, transform] = [sampler(node.kind, node.props.field, context), transformOf(node)];
      let last: Row | undefined;
      return (row) => {
        const sample = read(row);
        // After a point that it cannot use, Kapacitor sends its last result again.
        if (!sample) return node.kind === "difference" ? undefined : last;
        const value = transform(sample);
        return (last =
          value === undefined
            ? undefined
            : { time: row.time, tags: group.tags, fields: new Map([[node.props.as, value]]) });
      };
    };
    const onStream = fresh();
    return {
      data(data) {
        if (data.kind === "batch") {
          const step = fresh();
          return context.emit({ ...data, rows: data.rows.flatMap((row) => step(row) ?? []) });
        }
        const row = onStream(data);
        if (row) context.emit(pointOf(group, row));
      },
    };
  });
