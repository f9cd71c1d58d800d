/** The transformations that order rows, or choose them by their place. */
import { fail, unsupported } from "../errors.ts";
import { builtin } from "../language/callable.ts";
import { withTextsInPlace } from "../tables/empty-text.ts";
import { cellId } from "../tables/row.ts";
import { rowOrder, sortBuffers } from "../tables/sort.ts";
import { overTables, perTable, Stream } from "../tables/stream.ts";
import { buffersOf, inBuffersOf, sortByKey, type Table, withColumn, withRows } from "../tables/table.ts";
import { Null } from "../values/value.ts";
import { step } from "./package.ts";

function unique(from: Table, label: string): Table {
  const at = from.columns.require(label);
  const seen = new Set<string>();
  return withRows(
    from,
    from.rows.filter(
      (row) => Number.isNaN(row[at]) || (!seen.has(cellId(row[at]!)) && seen.add(cellId(row[at]!))),
    ),
  );
}

const SORT_BUFFER = 1024;

/** The server writes the key's columns anew, and a null text among them comes out empty. */
function withKeyRewritten(from: Table): Table {
  const { labels, types } = from.key.columns;
  return labels
    .filter((_label, at) => types[at] === "string" && from.key.values[at] instanceof Null)
    .reduce((each, label) => withColumn(each, label, "string", () => ""), from);
}

function sorted(from: Table, labels: string[], descending: boolean): Table {
  const buffers = buffersOf(from).map(({ rows }) => rows);
  const rows = sortBuffers(buffers, rowOrder(from, labels, descending));
  return withTextsInPlace(inBuffersOf(SORT_BUFFER, withKeyRewritten(withRows(from, rows))));
}

export const ORDERING = {
  sort: builtin(
    step("?columns: [string], ?desc: bool", "A"),
    (tables: Stream, labels = ["_value"], descending = false) =>
      overTables(tables, (all) => sortByKey(all.map((each) => sorted(each, labels, descending)))),
  ),
  limit: builtin(step("n: int, ?offset: int", "A"), (tables: Stream, n: bigint, offset = 0n) =>
    overTables(tables, (all) =>
      all
        // A table whose rows are all skipped is dropped, though one that came empty is kept.
        .filter(({ rows }) => n === 0n || rows.length === 0 || rows.length > offset)
        .map((each) => withRows(each, each.rows.slice(Number(offset), Number(offset + n)))),
    ),
  ),
  tail: builtin(step("n: int, ?offset: int", "A"), (tables: Stream, n: bigint, offset = 0n) =>
    perTable(tables, (each) =>
      withRows(
        each,
        each.rows.slice(
          Math.max(0, each.rows.length - Number(offset + n)),
          Math.max(0, each.rows.length - Number(offset)),
        ),
      ),
    ),
  ),
  sample: builtin(
    step("n: int, ?pos: int, ?column: string", "A"),
    (tables: Stream, n: bigint, position = -1n) => {
      if (n <= 0n) fail(`n must be a positive integer, but was ${n}`);
      if (position >= n) fail(`pos must be less than n, but ${position} >= ${n}`);
      if (position < 0n) unsupported("a sample at a random position");
      return perTable(tables, (each) =>
        withRows(
          each,
          each.rows.filter((_row, index) => BigInt(index) % n === position),
        ),
      );
    },
  ),
  unique: builtin(step("?column: string", "A"), (tables: Stream, label = "_value") =>
    perTable(tables, (each) => unique(each, label)),
  ),
};
