/** Writing tables to a bucket. */
import type { Context } from "../context.ts";
import { fail } from "../errors.ts";
import { type Callable, contextual } from "../language/callable.ts";
import { RowFunction } from "../language/row-function.ts";
import type { FieldValue, Point } from "../store/point.ts";
import type { Row } from "../tables/row.ts";
import { overTables, Stream } from "../tables/stream.ts";
import type { Table } from "../tables/table.ts";
import { FluxRecord } from "../values/record.ts";
import { Null, Time, UInt, type Value } from "../values/value.ts";
import { step } from "./package.ts";
import { ELSEWHERE, localBucket } from "./storage.ts";

function fieldsOf(entries: readonly (readonly [string, Value])[]): Record<string, FieldValue> {
  const stored = (value: Value): FieldValue =>
    value instanceof UInt
      ? { uint: value.value }
      : value instanceof Time
        ? value.value
        : (value as FieldValue);
  return Object.fromEntries(
    entries.flatMap(([name, value]) => (value instanceof Null ? [] : [[name, stored(value)]])),
  );
}

function writing(
  context: Context,
  tables: Stream,
  effect: string,
  pointsOf: (table: Table) => Point[],
): Stream {
  const stream = overTables(tables, (all) => {
    context.write(all.flatMap(pointsOf).filter(({ fields }) => Object.keys(fields).length > 0));
    return all;
  });
  stream.result = { effect };
  context.roots.add(stream);
  return stream;
}

function pointAt(
  bucket: string,
  { columns }: Table,
  row: Row,
  tags: readonly string[],
  [time, measurement]: readonly [string, string],
): Omit<Point, "fields"> {
  const cell = (label: string): Value => row[columns.indexOf(label)]!;
  if (!columns.has(measurement)) fail(`no column with label ${measurement} exists`);
  if (columns.typeOf(time) !== "time") fail("no time column detected");
  const given = tags.filter(
    (label) => columns.has(label) && !(cell(label) instanceof Null) && cell(label) !== "",
  );
  if (given.some((label) => typeof cell(label) !== "string")) fail("invalid type for tag column");
  const stamp = cell(time);
  if (!(stamp instanceof Time) || typeof cell(measurement) !== "string")
    fail("a point has no time or no measurement");
  return {
    bucket,
    measurement: cell(measurement) as string,
    tags: Object.fromEntries(given.map((label) => [label, cell(label) as string])),
    time: stamp.value,
  };
}

function writeFields(
  context: Context,
  tables: Stream,
  name?: string,
  time = "_time",
  measurement = "_measurement",
  tagColumns?: string[],
  fieldFn?: Callable,
  _org?: string,
  ...elsewhere: unknown[]
): Stream {
  const bucket = localBucket(name, elsewhere);
  const fn = fieldFn && new RowFunction(fieldFn, "r");
  return writing(context, tables, "to", (each) => {
    const { columns } = each;
    const body = fn?.prepare(columns.blank);
    return each.rows.map((row) => {
      const made = fn && (fn.call(body!, new FluxRecord(columns.shape, row)) as FluxRecord);
      const entries = made?.entries() ?? [
        [row[columns.require("_field", "string")] as string, row[columns.require("_value")]!] as const,
      ];
      const isTag = (label: string): boolean =>
        columns.typeOf(label) === "string" &&
        ![measurement, "_field", "_value"].includes(label) &&
        !made?.shape.has(label);
      return {
        ...pointAt(bucket, each, row, tagColumns ?? columns.labels.filter(isTag), [time, measurement]),
        fields: fieldsOf(entries),
      };
    });
  });
}

export const to = contextual(
  step(
    `?bucket: string, ?timeColumn: string, ?measurementColumn: string, ?tagColumns: [string], ?fieldFn: (r: A) => B, ?org: string, ${ELSEWHERE}`,
    "A",
  ),
  writeFields,
);

export const wideTo = contextual(
  step(`?bucket: string, ?org: string, ${ELSEWHERE}`, "A"),
  (context, tables: Stream, name?: string, _org?: string, ...elsewhere: unknown[]) => {
    const bucket = localBucket(name, elsewhere);
    return writing(context, tables, "wide-to", (each) => {
      const { key, columns, rows } = each;
      if (!key.has("_measurement")) fail('required column "_measurement" not in group key');
      if (key.has("_field")) fail('found column "_field" in the group key; wideTo() expects pivoted data');
      const tags = key.columns.labels.filter((label) => !["_measurement", "_start", "_stop"].includes(label));
      const fields = columns.indexesWhere(
        (label) => !key.has(label) && !["_time", "_start", "_stop"].includes(label),
      );
      return rows.map((row) => ({
        ...pointAt(bucket, each, row, tags, ["_time", "_measurement"]),
        fields: fieldsOf(fields.map((index) => [columns.labels[index]!, row[index]!])),
      }));
    });
  },
);
