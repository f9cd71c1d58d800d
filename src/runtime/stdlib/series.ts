/** The transformations that follow a table from row to row. */
import { fail, unsupported } from "../errors.ts";
import { builtin, type Callable } from "../language/callable.ts";
import { RowFunction } from "../language/row-function.ts";
import { type Row, timeIn } from "../tables/row.ts";
import { perBuffer, perTable, type Stream } from "../tables/stream.ts";
import { type Table, withColumn, withNewColumn, withRows } from "../tables/table.ts";
import { FluxRecord } from "../values/record.ts";
import { lengthOf, ONE_SECOND } from "../values/time.ts";
import {
  type ColumnType,
  floatOf,
  int64,
  isNumeric,
  MIN_INT,
  Null,
  nullOf,
  unboxed,
  type Value,
  wrappedAs,
} from "../values/value.ts";
import { step } from "./package.ts";

const whole = (value: Value): bigint => unboxed(value) as bigint;
/** Replaces each of the columns that the table has. `start` is called once for each, and holds its state. */
function following(
  from: Table,
  labels: readonly string[],
  gives: (type: ColumnType) => ColumnType,
  start: (type: ColumnType) => (value: Value, row: Row) => Value | undefined,
): Table {
  return labels
    .filter((label) => from.columns.has(label))
    .reduce((changed, label) => {
      const at = from.columns.indexOf(label);
      const type = from.columns.types[at]!;
      if (!isNumeric(type)) fail(`unsupported column type ${type} for "${label}"`);
      const next = start(type);
      return withColumn(changed, label, gives(type), (row) => next(row[at]!, row) ?? nullOf(gives(type)));
    }, from);
}

function difference(
  tables: Stream,
  nonNegative = false,
  labels = ["_value"],
  keepFirst = false,
  initialZero = false,
): Stream {
  const start = (type: ColumnType) => {
    let previous: Value | undefined;
    const minus = (a: Value, b: Value): number | bigint =>
      type === "float" ? floatOf(a) - floatOf(b) : int64(whole(a) - whole(b));
    return (value: Value): Value | undefined => {
      if (value instanceof Null) return undefined;
      const before = previous;
      previous = value;
      const zero = type === "float" ? 0 : 0n;
      if (before === undefined) return keepFirst && initialZero ? zero : undefined;
      const change = minus(value, before);
      return change >= 0 || !nonNegative
        ? change
        : initialZero && floatOf(value) >= 0
          ? minus(value, zero)
          : undefined;
    };
  };
  return perTable(tables, (each) => {
    const changed = following(each, labels, (type) => (type === "float" ? type : "int"), start);
    return keepFirst ? changed : withRows(changed, changed.rows.slice(1));
  });
}

function derivative(
  tables: Stream,
  unit = ONE_SECOND,
  nonNegative = false,
  labels = ["_value"],
  time = "_time",
  initialZero = false,
): Stream {
  return perTable(tables, (each) => {
    const when = each.columns.require(time, "time");
    if (each.rows.some((row, index) => index > 0 && timeIn(row, when) < timeIn(each.rows[index - 1]!, when)))
      fail("derivative found out-of-order times in time column");
    const distinct = withRows(
      each,
      each.rows.filter((row, index) => !index || timeIn(row, when) !== timeIn(each.rows[index - 1]!, when)),
    );
    const changed = following(
      distinct,
      labels,
      () => "float",
      (type) => {
        let previous: { value: Value; time: bigint } | undefined;
        return (value, row) => {
          if (value instanceof Null) return undefined;
          const before = previous;
          previous = { value, time: timeIn(row, when) };
          if (!before) return undefined;
          const change =
            type === "float"
              ? floatOf(value) - floatOf(before.value)
              : Number(whole(value) - whole(before.value));
          if (nonNegative && change < 0) return initialZero ? 0 : undefined;
          return change / (Number(previous.time - before.time) / Number(lengthOf(unit)));
        };
      },
    );
    return withRows(changed, changed.rows.slice(1));
  });
}

function cumulativeSum(tables: Stream, labels = ["_value"]): Stream {
  const start = (type: ColumnType) => {
    let sum: Value = type === "float" ? 0 : wrappedAs(0n, type);
    return (value: Value): Value =>
      value instanceof Null
        ? sum
        : (sum =
            type === "float" ? floatOf(sum) + floatOf(value) : wrappedAs(whole(sum) + whole(value), type));
  };
  return perTable(tables, (each) =>
    following(
      each,
      labels.filter((label) => isNumeric(each.columns.typeOf(label) ?? "invalid")),
      (type) => type,
      start,
    ),
  );
}

function stateTracking(
  tables: Stream,
  fn: Callable,
  countLabel?: string,
  durationLabel?: string,
  unit = ONE_SECOND,
  time = "_time",
): Stream {
  const test = new RowFunction(fn, "r");
  return perBuffer(tables, () => {
    let [count, since, previous] = [0n, 0n, MIN_INT];
    return (buffer) => {
      const { columns } = buffer;
      if ([countLabel, durationLabel].some((label) => label && columns.has(label)))
        unsupported("a table with two columns of one name");
      const [when, holds] = [columns.require(time, "time"), test.predicate(columns.blank)];
      const states = buffer.rows.map((row) => {
        count = holds(new FluxRecord(columns.shape, row)) ? count + 1n : 0n;
        if (durationLabel && timeIn(row, when) < previous) fail("got an out-of-order timestamp");
        if (durationLabel) previous = timeIn(row, when);
        if (count === 1n) since = previous;
        return count ? [count, (previous - since) / lengthOf(unit)] : [-1n, -1n];
      });
      return [countLabel, durationLabel].reduce(
        (all: Table, label, which) =>
          label ? withColumn(all, label, "int", (_row, index) => states[index]![which]!) : all,
        buffer,
      );
    };
  });
}

function elapsed(tables: Stream, unit = ONE_SECOND, time = "_time", label = "elapsed"): Stream {
  return perTable(tables, (each) => {
    const when = each.columns.require(time, "time");
    return withNewColumn(
      withRows(each, each.rows.slice(1)),
      label,
      "int",
      (row, index) => (timeIn(row, when) - timeIn(each.rows[index]!, when)) / lengthOf(unit),
    );
  });
}

export const SERIES = {
  difference: builtin(
    step("?nonNegative: bool, ?columns: [string], ?keepFirst: bool, ?initialZero: bool"),
    difference,
  ),
  derivative: builtin(
    step("?unit: duration, ?nonNegative: bool, ?columns: [string], ?timeColumn: string, ?initialZero: bool"),
    derivative,
  ),
  cumulativeSum: builtin(step("?columns: [string]"), cumulativeSum),
  stateTracking: builtin(
    step(
      "fn: (r: A) => bool, ?countColumn: string, ?durationColumn: string, ?durationUnit: duration, ?timeColumn: string",
    ),
    stateTracking,
  ),
  elapsed: builtin(step("?unit: duration, ?timeColumn: string, ?columnName: string"), elapsed),
};
