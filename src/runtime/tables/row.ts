import { fail } from "../errors.ts";
import { type ColumnType, natureOf, Null, nullOf, Time, unboxed, type Value } from "../values/value.ts";

/** A null in a row has its column's type. Rows are shared between tables and never changed. */
export type Row = readonly Value[];

export const pick = (row: Row, indexes: readonly number[]): Value[] => indexes.map((index) => row[index]!);

/** Equal for cells of one column that are equal. */
export const cellId = (value: Value): string =>
  value instanceof Null ? "\x01" : `${unboxed(value) as string}`;

export function cellsId(row: Row, indexes: readonly number[]): string {
  let id = "";
  for (const index of indexes) id += `${cellId(row[index]!)}\0`;
  return id;
}

export function toCell(value: Value, type: ColumnType): Value {
  if (value instanceof Null) return nullOf(type);
  return natureOf(value) === type
    ? value
    : fail(`unexpected kind: got "${natureOf(value)}" expected "${type}"`);
}

export const timeIn = (row: Row, at: number): bigint =>
  row[at] instanceof Time ? row[at].value : fail("got a null timestamp");
