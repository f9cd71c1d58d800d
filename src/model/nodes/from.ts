import { round, truncate } from "../go/time.ts";
import { dimensionsOf } from "./group-by.ts";
import { compileTest, type Start, stateless } from "./node.ts";

export const startFrom: Start<"from"> = ({ props }, context) => {
  const test = props.where && compileTest(props.where, context)();
  const fits = (wanted: string, actual = ""): boolean => wanted === "" || wanted === actual;
  return stateless(context, (point) => {
    if (point.kind !== "point" || !fits(props.measurement, point.name)) return undefined;
    if (
      !fits(props.database, point.origin?.database) ||
      !fits(props.retentionPolicy, point.origin?.retentionPolicy)
    )
      return undefined;
    if (test && !test(point)) return undefined;
    return {
      ...point,
      time: round(truncate(point.time, props.truncate), props.round),
      dimensions: dimensionsOf(props.groupBy, point.tags),
      byName: props.groupByMeasurement,
    };
  });
};
