/** The nodes that send points out of the pipeline. */
import { dbrpName } from "../../estate/survey.ts";
import { Duration, durationText, HOUR, MILLISECOND, MINUTE, SECOND, truncate } from "../go/time.ts";
import { TypedInt } from "../go/values.ts";
import { type Data, type Field, isData, rowsOf, type Tags, withEntries, withField } from "../messages.ts";
import type { PlainValue } from "../types.ts";
import { type Context, mapRows, type Start, stateless } from "./node.ts";

const PRECISIONS = new Map([
  ["u", 1000n],
  ["ms", MILLISECOND],
  ["s", SECOND],
  ["m", MINUTE],
  ["h", HOUR],
]);

interface Destination {
  readonly database: string;
  readonly retentionPolicy: string;
  readonly measurement: string;
  readonly tag: Tags;
  readonly precision?: string;
}

function plainValue(value: Field): PlainValue | undefined {
  if (value instanceof Duration) return durationText(value.nanos);
  if (value instanceof TypedInt) return { uint: value.value };
  return value === null || (typeof value === "number" && !Number.isFinite(value)) ? undefined : value;
}

function write(data: Data, to: Destination, context: Context): void {
  const origin = data.kind === "point" ? data.origin : undefined;
  const database = to.database || origin?.database;
  if (!database) return context.complain("InfluxDB refuses a write with no database");
  const bucket = dbrpName(context, {
    database,
    retentionPolicy: to.retentionPolicy || (origin?.retentionPolicy ?? ""),
  });
  for (const row of rowsOf(data)) {
    const fields = [...row.fields].flatMap(([name, field]): [string, PlainValue][] => {
      const value = plainValue(field);
      return value === undefined ? [] : [[name, value]];
    });
    if (fields.length === 0 || fields.length < row.fields.size) {
      context.complain("InfluxDB refuses a point with no fields, a null, NaN or an infinity");
      continue;
    }
    context.write({
      bucket,
      measurement: to.measurement || data.name,
      tags: Object.fromEntries([...withEntries(row.tags, to.tag)].filter(([, value]) => value !== "")),
      fields: Object.fromEntries(fields),
      time: truncate(row.time, PRECISIONS.get(to.precision ?? "") ?? 0n),
    });
  }
}

export const startInfluxDBOut: Start<"influxDBOut"> =
  ({ props }, context) =>
  (message) => {
    if (isData(message)) write(message, props, context);
  };

/** What other tasks would receive counts as written. A batch keeps its name whatever the measurement is set to. */
export const startLoopback: Start<"kapacitorLoopback"> =
  ({ props }, context) =>
  (message) => {
    if (isData(message))
      write(message, message.kind === "batch" ? { ...props, measurement: "" } : props, context);
  };

/** Nothing is sent, and the answer is taken to be 200. */
export const startHttpPost: Start<"httpPost"> = ({ props: { codeField } }, context) =>
  stateless(context, (data) => (codeField ? mapRows(data, (row) => withField(row, codeField, 200n)) : data));
