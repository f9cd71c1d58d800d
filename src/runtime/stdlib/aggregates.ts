/** The transformations that sum up a column of each table. */
import { fail } from "../errors.ts";
import { builtin, type Builtin } from "../language/callable.ts";
import { cellId } from "../tables/row.ts";
import { perTable, type Stream } from "../tables/stream.ts";
import { keyedColumn, type Table, valuesIn } from "../tables/table.ts";
import { compare } from "../values/compare.ts";
import {
  type ColumnType,
  floatOf,
  isNumeric,
  Null,
  nullOf,
  unboxed,
  type Value,
  wrappedAs,
} from "../values/value.ts";
import { deviation, momentsOf, skew } from "./moments.ts";
import { step } from "./package.ts";

export type Reducer = (values: readonly Value[], type: ColumnType) => Value | undefined;

export function aggregated(
  tables: Stream,
  label: string,
  gives: ColumnType | undefined,
  reduce: Reducer,
  takes = isNumeric as (type: ColumnType) => boolean,
): Stream {
  return perTable(tables, (each) => {
    const at = each.columns.require(label);
    const type = each.columns.types[at]!;
    if (each.key.has(label)) fail("cannot aggregate columns that are part of the group key");
    if (!takes(type)) fail(`unsupported aggregate column type ${type}`);
    return keyedColumn(each.key, label, gives ?? type, [
      reduce(valuesIn(each, at), type) ?? nullOf(gives ?? type),
    ]);
  });
}

const aggregate = (gives: ColumnType | undefined, reduce: Reducer): Builtin =>
  builtin(step("?column: string"), (tables: Stream, label = "_value") =>
    aggregated(tables, label, gives, (values, type) => (values.length ? reduce(values, type) : undefined)),
  );

const total = (numbers: readonly number[]): number => numbers.reduce((sum, each) => sum + each, 0);
const mean = (values: readonly Value[]): number => total(values.map(floatOf)) / values.length;
const sum: Reducer = (values, type) =>
  type === "float"
    ? total(values as number[])
    : wrappedAs(
        values.reduce((all: bigint, value) => all + (unboxed(value) as bigint), 0n),
        type,
      );

const spread: Reducer = (values, type) => {
  const [least, most] = [
    values.reduce((a, b) => (compare(b, a) < 0 ? b : a)),
    values.reduce((a, b) => (compare(b, a) > 0 ? b : a)),
  ];
  return type === "float"
    ? floatOf(most) - floatOf(least)
    : wrappedAs((unboxed(most) as bigint) - (unboxed(least) as bigint), type);
};

function mode(each: Table, label: string): Table {
  if (!each.columns.has(label)) return keyedColumn(each.key, "_value", "string", [""]);
  const at = each.columns.indexOf(label);
  const counts = new Map<string, [Value, number]>();
  valuesIn(each, at).forEach((value, index) => {
    // NaN equals nothing, itself included, so each is a value of its own that never occurs.
    if (Number.isNaN(value)) counts.set(`NaN ${index}`, [value, 0]);
    else counts.set(cellId(value), [value, (counts.get(cellId(value))?.[1] ?? 0) + 1]);
  });
  const most = [...counts.values()].reduce((highest, [, count]) => Math.max(highest, count), 0);
  const modes = [...counts.values()]
    .filter(([, count]) => count === most)
    .map(([value]) => value)
    .sort(compare);
  const type = each.columns.types[at]!;
  return keyedColumn(
    each.key,
    "_value",
    type,
    each.key.has(label) ? [each.key.get(label)!] : modes.length === counts.size ? [nullOf(type)] : modes,
  );
}

function covariance(tables: Stream, labels: string[], isPearson = false, target = "_value"): Stream {
  if (labels.length !== 2) fail("must provide exactly two columns");
  return perTable(tables, ({ key, columns, rows }) => {
    for (const label of labels)
      if (!columns.has(label)) fail(`covariance: specified column does not exist in table: ${label}`);
    const places = labels.map((label) => columns.require(label, "float"));
    const [xs, ys] = places.map((at) =>
      rows
        .filter((row) => places.every((place) => !(row[place] instanceof Null)))
        .map((row) => row[at] as number),
    ) as [number[], number[]];
    const [x, y] = [mean(xs), mean(ys)];
    const product = total(xs.map((each, index) => (each - x) * (ys[index]! - y)));
    return keyedColumn(key, target, "float", [
      xs.length < 2
        ? NaN
        : product / (isPearson ? Math.sqrt(momentsOf(xs).second * momentsOf(ys).second) : xs.length - 1),
    ]);
  });
}

export const AGGREGATES = {
  count: builtin(step("?column: string"), (tables: Stream, label = "_value") =>
    perTable(tables, (each) => {
      const type = each.columns.types[each.columns.require(label)];
      if (type === "time" || each.key.has(label)) fail(`cannot count the column "${label}"`);
      return keyedColumn(each.key, label, "int", [BigInt(each.rows.length)]);
    }),
  ),
  sum: aggregate(undefined, sum),
  mean: aggregate("float", mean),
  spread: aggregate(undefined, spread),
  skew: aggregate("float", (values) => skew(values.map(floatOf))),
  stddev: builtin(
    step("?column: string, ?mode: string"),
    (tables: Stream, label = "_value", kind = "sample") =>
      aggregated(tables, label, "float", (values) =>
        values.length ? deviation(values.map(floatOf), kind === "sample") : undefined,
      ),
  ),
  mode: builtin(step("?column: string"), (tables: Stream, label = "_value") =>
    perTable(tables, (each) => mode(each, label)),
  ),
  covariance: builtin(step("columns: [string], ?pearsonr: bool, ?valueDst: string"), covariance),
};
