/** The transformations that choose one row of a table. */
import { fail } from "../errors.ts";
import { builtin, type Builtin } from "../language/callable.ts";
import { plainQuery, Read } from "../store/read.ts";
import type { Row } from "../tables/row.ts";
import { perTable, type Stream } from "../tables/stream.ts";
import { withRows } from "../tables/table.ts";
import { compare } from "../values/compare.ts";
import { type ColumnType, isNumeric, Null, Time, UInt, type Value } from "../values/value.ts";
import { step } from "./package.ts";

const ZEROS: Record<ColumnType, Value> = {
  bool: false,
  int: 0n,
  uint: new UInt(0n),
  float: 0,
  string: "",
  time: new Time(0n),
};

export function selected(
  tables: Stream,
  label: string,
  choose: (rows: readonly Row[], at: number) => Row | undefined,
  check?: (type: ColumnType) => void,
  keepsNulls = false,
): Stream {
  return perTable(tables, (each) => {
    const { types } = each.columns;
    const at = each.columns.require(label);
    check?.(types[at]!);
    const row = choose(
      each.rows.filter((candidate) => !(candidate[at] instanceof Null)),
      at,
    );
    // The server copies the chosen row without its nulls.
    return withRows(
      each,
      row
        ? [keepsNulls ? row : row.map((cell, index) => (cell instanceof Null ? ZEROS[types[index]!] : cell))]
        : [],
    );
  });
}

const exceeds = (a: Value, b: Value, sign: number): boolean =>
  !Number.isNaN(a) && !Number.isNaN(b) && compare(a, b) * sign > 0;

const extreme = (name: "Min" | "Max", sign: number): Builtin =>
  builtin(step("?column: string", "A"), (tables: Stream, label = "_value") =>
    selected(
      tables,
      label,
      (rows, at) =>
        rows.reduce(
          (best: Row | undefined, row) => (!best || exceeds(row[at]!, best[at]!, sign) ? row : best),
          undefined,
        ),
      (type) => {
        if (!isNumeric(type) && type !== "time")
          fail(
            `${name.toLowerCase()}: invalid use of function: *universe.${name}Selector has no implementation for type ${type}`,
          );
      },
    ),
  );

export const SELECTORS = {
  min: extreme("Min", -1),
  max: extreme("Max", 1),
  first: builtin(step("?column: string", "A"), (tables: Stream, label = "_value") =>
    selected(tables, label, (rows) => rows[0], undefined, true),
  ),
  last: builtin(step("?column: string", "A"), (tables: Stream, label = "_value") =>
    selected(tables, label, (rows) => rows.at(-1)).merging((parent) => {
      const query = label === "_value" ? plainQuery(parent) : undefined;
      return query && !query.predicates.some(({ readsValue }) => readsValue)
        ? new Read({ ...query, onlyLast: true })
        : undefined;
    }),
  ),
};
