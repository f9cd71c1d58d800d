/** The transformations that change which columns a table has. */
import { fail } from "../errors.ts";
import { builtin, type Callable } from "../language/callable.ts";
import { RowFunction } from "../language/row-function.ts";
import { byColumns, Columns } from "../tables/columns.ts";
import { GroupKey } from "../tables/group-key.ts";
import { cellId, pick } from "../tables/row.ts";
import { eachBuffer, overTables, perTable, type Stream } from "../tables/stream.ts";
import { concatenate, keyedColumn, partsByKey, table, type Table, withColumn } from "../tables/table.ts";
import type { FluxRecord } from "../values/record.ts";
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
