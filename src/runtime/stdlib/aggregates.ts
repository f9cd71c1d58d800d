/** The transformations that make one row of a table. */
import { fail } from "../errors.ts";
import { builtin, type Builtin } from "../language/callable.ts";
import { plainQuery, Read } from "../store/read.ts";
import { sortOrder } from "../tables/sort.ts";
import { perTable, type Stream } from "../tables/stream.ts";
import { blankRow, cellId, keyedColumn, type Row, type Table, withRows } from "../tables/table.ts";
import { compare } from "../values/compare.ts";
import {
  type ColumnType,
  floatOf,
  int64,
  isNumeric,
  Null,
  nullOf,
  Time,
  UInt,
  unboxed,
  type Value,
} from "../values/value.ts";
import { estimateQuantile } from "./digest.ts";
import { deviation, momentsOf, skew } from "./moments.ts";
import { step } from "./package.ts";

type Reducer = (values: readonly Value[], type: ColumnType) => Value | undefined;

export const valuesIn = ({ rows }: Table, at: number): Value[] =>
  rows.map((row) => row[at]!).filter((value) => !(value instanceof Null));
export const asType = (value: bigint, type: ColumnType): Value =>
  type === "uint" ? new UInt(value) : int64(value);

function aggregated(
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
    : asType(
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
    : asType((unboxed(most) as bigint) - (unboxed(least) as bigint), type);
};

const ZEROS: Record<ColumnType, Value> = {
  bool: false,
  int: 0n,
  uint: new UInt(0n),
  float: 0,
  string: "",
  time: new Time(0n),
};

function selected(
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

const nanFirst = (a: number, b: number): number =>
  Number(Number.isNaN(b)) - Number(Number.isNaN(a)) || a - b || 0;

function quantile(
  tables: Stream,
  q: number,
  label = "_value",
  method = "estimate_tdigest",
  compression = 0,
): Stream {
  if (q < 0 || q > 1) fail("quantile must be between 0 and 1");
  if (method === "estimate_tdigest")
    return aggregated(tables, label, "float", (values) =>
      values.length ? estimateQuantile(values.map(floatOf), q, compression || undefined) : undefined,
    );
  if (compression > 0) fail("compression parameter is only valid for method estimate_tdigest");
  if (method === "exact_selector") {
    const chosen = selected(
      tables,
      label,
      (rows, at) =>
        rows.toSorted((a, b) => sortOrder(a[at]!, b[at]!))[Math.max(Math.ceil(q * rows.length) - 1, 0)],
    );
    return perTable(chosen, (each) => (each.rows.length ? each : withRows(each, [blankRow(each)])));
  }
  if (method !== "exact_mean") fail(`unknown method ${method}`);
  const interpolated: Reducer = (values) => {
    const sorted = (values as number[]).toSorted(nanFirst);
    const place = q * (sorted.length - 1);
    const [below, above] = [Math.floor(place), Math.ceil(place)];
    return below === above || !sorted.length
      ? sorted[below]
      : sorted[below]! * (above - place) + sorted[above]! * (place - below);
  };
  return aggregated(tables, label, "float", interpolated, (type) => type === "float");
}

function mode(each: Table, label: string): Table {
  if (!each.columns.has(label)) return keyedColumn(each.key, "_value", "string", [""]);
  const at = each.columns.indexOf(label);
  const counts = new Map<string, [Value, number]>();
  valuesIn(each, at).forEach((value, index) => {
    // NaN equals nothing, itself included, so each is a value of its own that never occurs.
    if (Number.isNaN(value)) counts.set(`NaN ${index}`, [value, 0]);
    else counts.set(cellId(value), [value, (counts.get(cellId(value))?.[1] ?? 0) + 1]);
  });
  const most = Math.max(0, ...[...counts.values()].map(([, count]) => count));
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
  quantile: builtin(step("q: float, ?column: string, ?method: string, ?compression: float", "A"), quantile),
  mode: builtin(step("?column: string"), (tables: Stream, label = "_value") =>
    perTable(tables, (each) => mode(each, label)),
  ),
  covariance: builtin(step("columns: [string], ?pearsonr: bool, ?valueDst: string"), covariance),
};
