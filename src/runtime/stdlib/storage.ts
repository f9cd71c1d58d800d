/** Reading and writing buckets, and `range`. */
import type { Context } from "../context.ts";
import { fail, unsupported } from "../errors.ts";
import { builtin, type Callable, contextual } from "../language/callable.ts";
import { RowFunction } from "../language/row-function.ts";
import type { FieldValue, Point } from "../store/point.ts";
import { Read } from "../store/read.ts";
import { Columns } from "../tables/columns.ts";
import { type Bounds, overTables, source, Stream } from "../tables/stream.ts";
import { GroupKey, type Row, table, type Table } from "../tables/table.ts";
import { intersect } from "../tables/windows.ts";
import { FluxRecord } from "../values/record.ts";
import { Null, Time, UInt, type Value } from "../values/value.ts";
import { type Package, step } from "./package.ts";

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

function range(context: Context, tables: Stream, start: Value, stop?: Value): Stream {
  const timeOf = (value: Value): bigint =>
    typeof value === "bigint" ? value * 1_000_000_000n : context.timeOf(value);
  const asked = { start: timeOf(start), stop: stop === undefined ? context.now : timeOf(stop) };
  if (asked.start >= asked.stop) fail("cannot query an empty range");
  const stream = overTables(tables, (all) =>
    all.flatMap((each) => {
      const at = each.columns.require("_time", "time");
      const bounds = intersect(asked, boundsIn(each.key) ?? asked);
      const isInside = ({ [at]: time }: Row): boolean =>
        time instanceof Time && time.value >= asked.start && time.value < asked.stop;
      return bounds.start < bounds.stop ? withBounds(each, each.rows.filter(isInside), bounds) : [];
    }),
  );
  stream.bounds = intersect(asked, tables.bounds ?? asked);
  return stream.merging((parent) =>
    parent instanceof Read && !parent.query.bounds ? new Read({ ...parent.query, bounds: asked }) : undefined,
  );
}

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

const ELSEWHERE = "?bucketID: string, ?host: string, ?token: string";
function local(bucket: string | undefined, elsewhere: readonly unknown[]): string {
  if (elsewhere.some((each) => each !== undefined))
    unsupported("a bucket that is named by its id, or is on another host,");
  return bucket ?? fail("must specify one of bucket or bucketID");
}

function to(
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
  const bucket = local(name, elsewhere);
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

export const wideTo = contextual(
  step(`?bucket: string, ?org: string, ${ELSEWHERE}`, "A"),
  (context, tables: Stream, name?: string, _org?: string, ...elsewhere: unknown[]) => {
    const bucket = local(name, elsewhere);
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

export const STORAGE = {
  from: builtin(
    `(?bucket: string, ?org: string, ${ELSEWHERE}) => stream[A]`,
    (bucket?: string, _org?: string, ...elsewhere: unknown[]) =>
      new Read({ bucket: local(bucket, elsewhere), predicates: [] }),
  ),
  range: contextual(step("start: C, ?stop: D"), range),
  to: contextual(
    step(
      `?bucket: string, ?timeColumn: string, ?measurementColumn: string, ?tagColumns: [string], ?fieldFn: (r: A) => B, ?org: string, ${ELSEWHERE}`,
      "A",
    ),
    to,
  ),
  yield: contextual(step("?name: string", "A"), (context, tables: Stream, name = "_result") => {
    const stream = new Stream([tables], ([input]) => input!);
    stream.result = { yielded: name };
    context.roots.add(stream);
    return stream;
  }),
};

export const generate: Package = {
  values: {
    from: contextual(
      "(start: A, stop: A, count: int, fn: (n: int) => int) => stream[B]",
      (context, first: Value, last: Value, count: bigint, fn: Callable) => {
        const bounds = { start: context.timeOf(first), stop: context.timeOf(last) };
        context.allow("rows", Number(count));
        const rows = Array.from({ length: Number(count) }, (_, n): Row => [
          new Time(bounds.start + BigInt(n) * ((bounds.stop - bounds.start) / count)),
          fn.call([BigInt(n)], context),
        ]);
        return source(() => [
          table(GroupKey.NONE, Columns.NONE.plus("_time", "time").plus("_value", "int"), rows),
        ]);
      },
    ),
  },
};
