/** The InfluxQL functions that can be chained as nodes. */
import {
  DURATION,
  flag,
  FLOAT,
  INT,
  list,
  required,
  STRING,
  string,
  type Properties,
  type Property,
} from "./property.ts";
import type { NodeSpec } from "./spec.ts";

interface FunctionSpec<Args> extends Omit<NodeSpec, "args" | "properties"> {
  readonly args: Args;
  readonly properties: { readonly as: Property<string>; readonly usePointTimes: Property<boolean> };
}

function influxql<Args extends Properties>(
  stem: string,
  args: Args,
  provides?: "stream" | "batch",
): FunctionSpec<Args> {
  const usePointTimes = stem === "holtWinters" ? { ...flag, resolve: () => true } : flag;
  return {
    stem,
    args,
    provides,
    properties: { as: string(stem), usePointTimes },
    aliases: { field: "field" },
  };
}

const fieldName = required(STRING);
const aggregate = (stem: string) => influxql(stem, { field: fieldName }, "stream");
const ranking = { count: required(INT), field: fieldName, fieldsAndTags: list(STRING) };
const forecast = {
  field: fieldName,
  count: required(INT),
  season: required(INT),
  interval: required(DURATION),
};

export const FUNCTIONS = {
  count: aggregate("count"),
  first: aggregate("first"),
  last: aggregate("last"),
  max: aggregate("max"),
  mean: aggregate("mean"),
  median: aggregate("median"),
  min: aggregate("min"),
  mode: aggregate("mode"),
  spread: aggregate("spread"),
  stddev: aggregate("stddev"),
  sum: aggregate("sum"),
  percentile: influxql("percentile", { field: fieldName, percentile: required(FLOAT) }, "stream"),
  distinct: influxql("distinct", { field: fieldName }, "batch"),
  top: influxql("top", ranking, "batch"),
  bottom: influxql("bottom", ranking, "batch"),
  holtWinters: influxql("holtWinters", forecast, "batch"),
  holtWintersWithFit: influxql("holtWinters", forecast, "batch"),
  cumulativeSum: influxql("cumulativeSum", { field: fieldName }),
  difference: influxql("difference", { field: fieldName }),
  elapsed: influxql("elapsed", { field: fieldName, unit: required(DURATION) }),
  movingAverage: influxql("movingAverage", { field: fieldName, window: required(INT) }),
} satisfies Record<string, NodeSpec>;
