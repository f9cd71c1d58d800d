/** The functions that run a stream at once, to take a table, a column or a row out of it. */
import type { Context } from "../context.ts";
import { fail } from "../errors.ts";
import { type Callable, contextual } from "../language/callable.ts";
import { RowFunction } from "../language/row-function.ts";
import { runStream } from "../tables/execute.ts";
import { source, type Stream } from "../tables/stream.ts";
import type { Table } from "../tables/table.ts";
import { FluxRecord } from "../values/record.ts";
import type { Value } from "../values/value.ts";

function findTable(context: Context, tables: Stream, fn: Callable): Table | undefined {
  const test = new RowFunction(fn, "key");
  return runStream(tables, context).find(({ key }) => test.predicate(key.record)(key.record));
}

const columnOf = ({ columns, rows }: Table, label: string): Value[] =>
  rows.map((row) => row[columns.require(label)]!);

export const EXTRACTION = {
  findColumn: contextual(
    "(<-tables: stream[A], fn: (key: B) => bool, column: string) => [C]",
    (context, tables: Stream, fn: Callable, label: string) => {
      const found = findTable(context, tables, fn);
      return found?.columns.has(label) ? columnOf(found, label) : [];
    },
  ),
  findRecord: contextual(
    "(<-tables: stream[A], fn: (key: B) => bool, idx: int) => A",
    (context, tables: Stream, fn: Callable, index: bigint) => {
      const found = findTable(context, tables, fn);
      if (found?.rows.length === 0) fail("internal error: findRecord found a table that has no rows");
      const row = found?.rows[Number(index)];
      return found && row ? new FluxRecord(found.columns.shape, row) : FluxRecord.EMPTY;
    },
  ),
  tableFind: contextual(
    "(<-tables: stream[A], fn: (key: B) => bool) => stream[A]",
    (context, tables: Stream, fn: Callable) => {
      const found = findTable(context, tables, fn) ?? fail("no table found");
      return source(() => [found]);
    },
  ),
  getColumn: contextual(
    "(<-table: stream[A], column: string) => [B]",
    (context, table: Stream, label: string) =>
      columnOf(runStream(table, context)[0] ?? fail("no table found"), label),
  ),
  getRecord: contextual("(<-table: stream[A], idx: int) => A", (context, table: Stream, index: bigint) => {
    const { columns, rows } = runStream(table, context)[0] ?? fail("no table found");
    return new FluxRecord(columns.shape, rows[Number(index)] ?? fail(`index out of bounds: ${index}`));
  }),
};
