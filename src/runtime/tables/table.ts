import { fail } from "../errors.ts";
import { Null, type ColumnType, type Value } from "../values/value.ts";
import { Columns } from "./columns.ts";
import { compareKeys, GroupKey } from "./group-key.ts";
import { cellsId, pick, type Row } from "./row.ts";

export interface Table {
  readonly key: GroupKey;
  readonly columns: Columns;
  readonly rows: readonly Row[];
  /** The lengths of the buffers that the server holds it in, if several. Some transformations work a buffer at a time. */
  readonly buffers?: readonly number[] | undefined;
}

export const table = (
  key: GroupKey,
  columns: Columns,
  rows: readonly Row[],
  buffers?: readonly number[],
): Table => ({
  key,
  columns,
  rows,
  buffers,
});

export const withRows = ({ key, columns }: Table, rows: readonly Row[]): Table => table(key, columns, rows);

export function inBuffersOf(size: number, whole: Table): Table {
  const { length } = whole.rows;
  if (length <= size) return whole;
  const buffers = Array.from({ length: Math.ceil(length / size) }, (_, i) =>
    Math.min(size, length - i * size),
  );
  return { ...whole, buffers };
}

export function buffersOf(whole: Table): Table[] {
  let end = 0;
  return whole.buffers?.map((length) => withRows(whole, whole.rows.slice(end, (end += length)))) ?? [whole];
}

/** The rows under other columns, with nulls where they have none. */
export function rowsUnder(columns: Columns, from: Table): readonly Row[] {
  if (columns === from.columns) return from.rows;
  const sources = columns.labels.map((label) => from.columns.indexOf(label));
  const nulls = columns.blank.values;
  return from.rows.map((row) => sources.map((source, index) => (source < 0 ? nulls[index]! : row[source]!)));
}

/** Joins the parts of one table. */
export function concatenate(parts: readonly Table[]): Table {
  const first = parts[0]!;
  if (parts.length === 1) return first;
  const columns = parts.reduce((all, part) => all.union(part.columns), first.columns);
  const rows: Row[] = [];
  const buffers: number[] = [];
  for (const part of parts) {
    for (const row of rowsUnder(columns, part)) rows.push(row);
    for (const length of part.buffers ?? [part.rows.length]) if (length > 0) buffers.push(length);
  }
  return table(first.key, columns, rows, buffers.length > 1 ? buffers : undefined);
}

export const sortByKey = (tables: readonly Table[]): Table[] =>
  tables.toSorted((a, b) => compareKeys(a.key, b.key));

/** The parts that share a key, in the order of the keys. */
export function partsByKey(tables: readonly Table[]): Table[][] {
  const groups: Table[][] = [];
  for (const part of sortByKey(tables)) {
    const last = groups.at(-1);
    if (last && compareKeys(last[0]!.key, part.key) === 0) last.push(part);
    else groups.push([part]);
  }
  return groups;
}

/** One table for each key, which keeps the buffers of its parts. */
export const gather = (tables: readonly Table[]): Table[] => partsByKey(tables).map(concatenate);

export const inOneBuffer = (whole: Table): Table => (whole.buffers ? withRows(whole, whole.rows) : whole);

/** One table for each key, built anew in one buffer. */
export const rebuild = (tables: readonly Table[]): Table[] => gather(tables).map(inOneBuffer);

/** Splits a table by the values of some columns, which become the key. */
export function partition({ columns, rows }: Table, indexes: readonly number[]): Table[] {
  const keyColumns = columns.pick(indexes);
  const varying = indexes.filter((index) => rows.some((row) => row[index] !== rows[0]![index]));
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const id = cellsId(row, varying);
    const group = groups.get(id);
    if (group) group.push(row);
    else groups.set(id, [row]);
  }
  return [...groups.values()].map((group) =>
    table(new GroupKey(keyColumns, pick(group[0]!, indexes)), columns, group),
  );
}

/** Sets a column, or adds it, from each row. */
export function withColumn(
  from: Table,
  label: string,
  type: ColumnType,
  cell: (row: Row, index: number) => Value,
): Table {
  const columns = from.columns.with(label, type);
  const at = columns.indexOf(label);
  const rows = from.rows.map((row, index) => {
    const changed = row.slice();
    changed[at] = cell(row, index);
    return changed;
  });
  return table(from.key, columns, rows, from.buffers);
}

/** Like `withColumn`, but the column must be new. */
export const withNewColumn: typeof withColumn = (from, label, type, cell) =>
  from.columns.has(label)
    ? fail(`table builder already has column with label ${label}`)
    : withColumn(from, label, type, cell);

/** A table of its key and one more column. */
export const keyedColumn = (key: GroupKey, label: string, type: ColumnType, cells: readonly Value[]): Table =>
  table(
    key,
    key.columns.plus(label, type),
    cells.map((cell) => [...key.values, cell]),
  );

/** An empty table gets one row, of its key's values and nulls. */
export function withAtLeastOneRow(from: Table): Table {
  const { key, columns, rows } = from;
  if (rows.length) return from;
  return withRows(from, [
    columns.labels.map((label, index) => key.get(label) ?? columns.blank.values[index]!),
  ]);
}

/** A column's values, without its nulls. */
export const valuesIn = ({ rows }: Table, at: number): Value[] =>
  rows.map((row) => row[at]!).filter((value) => !(value instanceof Null));
