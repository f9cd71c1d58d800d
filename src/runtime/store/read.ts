/** Reading from a bucket, with the steps that the server hands down to its storage engine. */
import type { Context } from "../context.ts";
import { fail } from "../errors.ts";
import type { Bounds } from "../tables/bounds.ts";
import { Columns } from "../tables/columns.ts";
import { withTextsInPlace } from "../tables/empty-text.ts";
import { GroupKey } from "../tables/group-key.ts";
import type { Row } from "../tables/row.ts";
import { Stream, whole } from "../tables/stream.ts";
import { concatenate, inBuffersOf, rowsUnder, table, type Table } from "../tables/table.ts";
import { compare, compareStrings } from "../values/compare.ts";
import { natureOf, Null, Time, type ColumnType, type Value } from "../values/value.ts";
import type { Predicate } from "./predicate.ts";
import type { Samples, Series } from "./store.ts";

export interface Query {
  readonly bucket: string;
  readonly bounds?: Bounds;
  readonly predicates: readonly Predicate[];
  readonly groupBy?: readonly string[] | undefined;
  readonly onlyLast?: boolean;
}

const BUFFER_ROWS = 1000;
const BOUNDS = Columns.NONE.plus("_start", "time").plus("_stop", "time");

const withStrings = (columns: Columns, labels: readonly string[]): Columns =>
  labels.reduce((all, label) => all.plus(label, "string"), columns);

const columnsOf = (type: ColumnType, tags: readonly string[]): Columns =>
  withStrings(BOUNDS.plus("_time", "time").plus("_value", type), tags);

/** To storage, the measurement and the field are tags like the rest. */
interface Tags {
  readonly byKey: ReadonlyMap<string, string>;
  readonly values: readonly string[];
  readonly keyColumns: Columns;
  readonly columns: Partial<Record<ColumnType, Columns>>;
}

const knownTags = new WeakMap<Samples, Tags>();

function tagsOf({ measurement, tags }: Series, samples: Samples): Tags {
  let known = knownTags.get(samples);
  if (known) return known;
  const pairs: [string, string][] = [...tags, ["_field", samples.field], ["_measurement", measurement]];
  const byKey = new Map(pairs.sort(([a], [b]) => compareStrings(a, b)));
  known = {
    byKey,
    values: [...byKey.values()],
    keyColumns: withStrings(BOUNDS, [...byKey.keys()]),
    columns: {},
  };
  knownTags.set(samples, known);
  return known;
}

function readSeries({ bucket, bounds, predicates, onlyLast }: Query, context: Context): Table[] {
  if (!bounds)
    fail(`cannot submit unbounded read to "${bucket}"; try bounding 'from' with a call to 'range'`);
  const [start, stop] = [new Time(bounds.start), new Time(bounds.stop)];
  const onValues = predicates.filter(({ readsValue }) => readsValue);
  const onTags = predicates.filter(({ readsValue }) => !readsValue);
  const tables: Table[] = [];
  const measurement = onTags.find((each) => each.measurement !== undefined)?.measurement;
  for (const series of context.store.series(bucket, measurement)) {
    for (const samples of series.fields) {
      if (!samples.reaches(bounds.start, bounds.stop)) continue;
      const { byKey, values, keyColumns, columns } = tagsOf(series, samples);
      if (!onTags.every(({ holds }) => holds(byKey, false))) continue;
      const rows: Row[] = [];
      samples.scan(bounds.start, bounds.stop, onlyLast === true && onValues.length === 0, (time, value) => {
        if (onValues.every(({ holds }) => holds(byKey, value)))
          rows.push([start, stop, time, value, ...values]);
      });
      if (rows.length === 0) continue;
      const type = natureOf(rows[0]![3]!) as ColumnType;
      if (rows.some((row) => natureOf(row[3]!) !== type)) {
        fail(`the field "${samples.field}" has different types in different shards`);
      }
      const key = new GroupKey(keyColumns, [start, stop, ...values]);
      const read = inBuffersOf(
        BUFFER_ROWS,
        table(key, (columns[type] ??= columnsOf(type, [...byKey.keys()])), rows),
      );
      tables.push(type === "string" ? withTextsInPlace(read) : read);
    }
  }
  return tables;
}

/** Unlike `group` itself, storage keeps the bounds in the key, and gives a missing tag an empty value. */
function groupSeries(tables: readonly Table[], labels: readonly string[]): Table[] {
  const tags = labels.filter((label) => !BOUNDS.has(label));
  const groups = new Map<string, { key: GroupKey; series: Table[] }>();
  for (const each of tables) {
    const values = [...each.key.values.slice(0, 2), ...tags.map((tag) => each.key.get(tag) ?? "")];
    const key = new GroupKey(withStrings(BOUNDS, tags), values);
    if (!groups.has(key.id)) groups.set(key.id, { key, series: [] });
    groups.get(key.id)!.series.push(each);
  }
  const missingLast = (a: Value, b: Value): number => Number(a === "") - Number(b === "") || compare(a, b);
  return [...groups.values()]
    .sort((a, b) =>
      a.key.values.reduce((order: number, value, i) => order || missingLast(value, b.key.values[i]!), 0),
    )
    .map(({ key, series }) => {
      const [type, other] = new Set(series.map(({ columns }) => columns.typeOf("_value")!));
      if (other) fail(`schema collision: cannot group ${type} and ${other} types together`);
      const present = new Set(series.flatMap((each) => each.key.columns.labels.slice(2)));
      const columns = columnsOf(type!, [...present].sort(compareStrings));
      const filled = (each: Table): readonly Row[] =>
        each.columns === columns
          ? each.rows
          : rowsUnder(columns, each).map((row) => row.map((cell) => (cell instanceof Null ? "" : cell)));
      return concatenate(series.map((each) => table(key, columns, filled(each), each.buffers)));
    });
}

export class Read extends Stream {
  constructor(readonly query: Query) {
    super([], (_, context) => {
      const tables = readSeries(query, context);
      return whole(query.groupBy ? groupSeries(tables, query.groupBy) : tables);
    });
    this.bounds = query.bounds;
  }
}

/** The query of a read that has a range and is not grouped, which is what most steps can join. */
export const plainQuery = (stream: Stream): Query | undefined =>
  stream instanceof Read && stream.query.bounds && !stream.query.groupBy ? stream.query : undefined;
