/** The transformations that change which columns a table has. */
import { fail } from "../errors.ts";
import { builtin, type Callable } from "../language/callable.ts";
import { RowFunction } from "../language/row-function.ts";
import { byColumns, Columns } from "../tables/columns.ts";
import { eachBuffer, overTables, perTable, scattering, type Stream } from "../tables/stream.ts";
import {
  cellId,
  cellsId,
  concatenate,
  GroupKey,
  keyedColumn,
  partsByKey,
  pick,
  type Row,
  table,
  type Table,
  withColumn,
} from "../tables/table.ts";
import { stringify } from "../values/format.ts";
import type { FluxRecord } from "../values/record.ts";
import { type ColumnType, Null, nullOf, type Value } from "../values/value.ts";
import { step } from "./package.ts";

/** `labelFor` gives a column's new label, or nothing to drop it. Tables whose keys become equal are merged. */
function relabelled(
  tables: Stream,
  labelFor: (label: string) => string | undefined,
  check?: (columns: Columns) => void,
): Stream {
  const plan = byColumns((columns) => {
    const kept = columns.indexesWhere((label) => labelFor(label) !== undefined);
    return {
      kept,
      columns: kept.reduce(
        (all, index) => all.plus(labelFor(columns.labels[index]!)!, columns.types[index]!),
        Columns.NONE,
      ),
    };
  });
  return overTables(tables, (all) => {
    const changed = all.map((each) => {
      check?.(each.columns);
      const [own, ofKey] = [plan(each.columns), plan(each.key.columns)];
      const rows =
        own.kept.length === 0
          ? []
          : own.kept.length === each.columns.labels.length
            ? each.rows
            : each.rows.map((row) => pick(row, own.kept));
      return table(
        new GroupKey(ofKey.columns, pick(each.key.values, ofKey.kept)),
        own.columns,
        rows,
        each.buffers,
      );
    });
    return partsByKey(changed).map((parts) => {
      if (parts.some(({ columns }) => columns.labels.length !== parts[0]!.columns.labels.length))
        fail("requested operation merges tables with different numbers of columns");
      return concatenate(parts);
    });
  });
}

function byFunction<Result>(fn: Callable): (label: string) => Result {
  const compiled = new RowFunction(fn, "column");
  return (label) => compiled.call(compiled.prepare(label), label) as Result;
}

const choosing = (keeps: boolean) =>
  builtin(
    step("?columns: [string], ?fn: (column: string) => bool"),
    (tables: Stream, labels?: string[], fn?: Callable) => {
      if (!labels === !fn) fail("exactly one of columns and fn must be given");
      const isNamed = fn ? byFunction<boolean>(fn) : (label: string) => labels!.includes(label);
      return relabelled(tables, (label) => (isNamed(label) === keeps ? label : undefined));
    },
  );

function rename(tables: Stream, names?: FluxRecord, fn?: Callable): Stream {
  if (!names === !fn) fail("exactly one of columns and fn must be given");
  if (fn) return relabelled(tables, byFunction<string>(fn));
  return relabelled(
    tables,
    (label) => (names!.get(label) as string | undefined) ?? label,
    (columns) => {
      for (const label of names!.shape.labels)
        if (!columns.has(label)) fail(`rename: rename error: column "${label}" doesn't exist`);
    },
  );
}

function duplicate(from: Table, label: string, as: string): Table {
  const at = from.columns.require(label);
  // A column of the key stays in it only if its new values come from the key too.
  const key =
    from.key.has(as) && from.key.has(label)
      ? from.key.with(as, from.key.get(label)!)
      : from.key.only(from.key.columns.labels.filter((each) => each !== as));
  return { ...withColumn(from, as, from.columns.types[at]!, (row) => row[at]!), key };
}

interface Pivoted {
  readonly key: GroupKey;
  columns: Columns;
  readonly rows: Map<string, Value[]>;
}

function pivot(tables: readonly Table[], rowKey: string[], columnKey: string[], valueLabel: string): Table[] {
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

function distinct({ key, columns, rows }: Table, label: string): Table {
  if (!columns.has(label)) return keyedColumn(key, "_value", "string", [""]);
  const at = columns.indexOf(label);
  const values = key.has(label)
    ? [key.get(label)!]
    : [
        ...new Map(
          rows.map((row, index) => [Number.isNaN(row[at]) ? index : cellId(row[at]!), row[at]!]),
        ).values(),
      ];
  return keyedColumn(key, "_value", columns.types[at]!, values);
}

export const COLUMNS = {
  keep: choosing(true),
  drop: choosing(false),
  rename: builtin(step("?columns: C, ?fn: (column: string) => string"), rename),
  duplicate: builtin(step("column: string, as: string"), (tables: Stream, label: string, as: string) =>
    eachBuffer(tables, (buffer) => duplicate(buffer, label, as)),
  ),
  pivot: builtin(
    step("rowKey: [string], columnKey: [string], valueColumn: string"),
    (tables: Stream, rowKey: string[], columnKey: string[], value: string) => {
      if (rowKey.some((label) => columnKey.includes(label)))
        fail("column name found in both rowKey and columnKey");
      return overTables(tables, (all) => pivot(all, rowKey, columnKey, value));
    },
  ),
  distinct: builtin(step("?column: string"), (tables: Stream, label = "_value") =>
    perTable(tables, (each) => distinct(each, label)),
  ),
  keys: builtin(step("?column: string"), (tables: Stream, label = "_value") =>
    perTable(tables, ({ key }) => keyedColumn(key, label, "string", key.columns.labels)),
  ),
  columns: builtin(step("?column: string"), (tables: Stream, label = "_value") =>
    perTable(tables, ({ key, columns }) => keyedColumn(key, label, "string", columns.labels)),
  ),
};
