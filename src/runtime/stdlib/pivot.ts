/** Turning rows into columns, and back. */
import { fail } from "../errors.ts";
import { builtin } from "../language/callable.ts";
import { Columns } from "../tables/columns.ts";
import { GroupKey } from "../tables/group-key.ts";
import { cellsId, pick, type Row } from "../tables/row.ts";
import { overTables, scattering, type Stream } from "../tables/stream.ts";
import { partsByKey, table, type Table } from "../tables/table.ts";
import { stringify } from "../values/format.ts";
import { type ColumnType, Null, nullOf, type Value } from "../values/value.ts";
import { step } from "./package.ts";

interface Pivoted {
  readonly key: GroupKey;
  columns: Columns;
  readonly rows: Map<string, Value[]>;
}

function pivoted(
  tables: readonly Table[],
  rowKey: string[],
  columnKey: string[],
  valueLabel: string,
): Table[] {
  const results = new Map<string, Pivoted>();
  for (const { key, columns, rows } of tables) {
    const [byRow, byColumn, at] = [
      rowKey.map((label) => columns.require(label)),
      columnKey.map((label) => columns.require(label)),
      columns.require(valueLabel),
    ];
    const newKey = key.only(
      key.columns.labels.filter((label) => !columnKey.includes(label) && label !== valueLabel),
    );
    const leading = columns.indexesWhere((label) => newKey.has(label) || rowKey.includes(label));
    if (!results.has(newKey.id))
      results.set(newKey.id, { key: newKey, columns: columns.pick(leading), rows: new Map() });
    const result = results.get(newKey.id)!;
    const fixed = result.columns.labels.slice(0, leading.length).map((label) => columns.require(label));
    for (const row of rows) {
      const label = pick(row, byColumn)
        .map((cell) => stringify(cell) ?? "null")
        .join("_");
      const type: ColumnType = columns.types[at]!;
      if (!result.columns.has(label)) result.columns = result.columns.plus(label, type);
      if (result.columns.indexOf(label) < fixed.length)
        fail(`value "${label}" appears in a column key column, but a column named "${label}" already exists`);
      const id = cellsId(row, byRow);
      if (!result.rows.has(id)) result.rows.set(id, pick(row, fixed));
      result.rows.get(id)![result.columns.require(label, type)] = row[at]!;
    }
  }
  const whole = (columns: Columns, cells: readonly Value[]): Row =>
    columns.types.map((type, index) => cells[index] ?? nullOf(type));
  return partsByKey(
    [...results.values()].map(({ key, columns, rows }) =>
      table(
        key,
        columns,
        [...rows.values()].map((cells) => whole(columns, cells)),
      ),
    ),
  ).flat();
}

export const pivot = builtin(
  step("rowKey: [string], columnKey: [string], valueColumn: string"),
  (tables: Stream, rowKey: string[], columnKey: string[], value: string) => {
    if (rowKey.some((label) => columnKey.includes(label)))
      fail("column name found in both rowKey and columnKey");
    return overTables(tables, (all) => pivoted(all, rowKey, columnKey, value));
  },
);

export const unpivot = builtin(step("?otherColumns: [string]"), (tables: Stream, others = ["_time"]) =>
  scattering(tables, ({ key, columns, rows }) => {
    if (columns.has("_field") || columns.has("_value"))
      fail('unpivot can\'t have "_field" or "_value" as an input column');
    const carried = others.map((label) => columns.require(label));
    return columns
      .indexesWhere((label) => !key.has(label) && !others.includes(label))
      .map((at) => {
        const newKey = key.with("_field", columns.labels[at]!);
        const made = newKey.columns.union(columns.pick(carried)).plus("_value", columns.types[at]!);
        return table(
          newKey,
          made,
          rows.flatMap((row) =>
            row[at] instanceof Null ? [] : [[...newKey.values, ...pick(row, carried), row[at]!]],
          ),
        );
      });
  }),
);
