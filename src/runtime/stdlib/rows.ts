/** The transformations that filter or change rows. */
import { fail } from "../errors.ts";
import { builtin, type Callable } from "../language/callable.ts";
import type { Closure } from "../language/closure.ts";
import { RowFunction } from "../language/row-function.ts";
import { evaluateVector, vectorized } from "../language/vector.ts";
import { splitFilter } from "../store/predicate.ts";
import { plainQuery, Read } from "../store/read.ts";
import { byColumns, Columns, columnTypeOf } from "../tables/columns.ts";
import { withTextsInPlace } from "../tables/empty-text.ts";
import { eachBuffer, overTables, perBuffer, scattering, Stream } from "../tables/stream.ts";
import {
  blankRow,
  buffersOf,
  GroupKey,
  partition,
  rebuild,
  sortByKey,
  table,
  type Table,
  toCell,
  withColumn,
  withRows,
} from "../tables/table.ts";
import { FluxRecord } from "../values/record.ts";
import { addDuration } from "../values/time.ts";
import { type Duration, natureOf, Null, nullOf, Time, type Value } from "../values/value.ts";
import { step } from "./package.ts";

function filtered(tables: Stream, fn: Callable, keepsEmpty: boolean): Stream {
  const test = new RowFunction(fn, "r");
  const predicateFor = byColumns((columns) => test.predicate(columns.blank));
  return new Stream([tables], ([input]) => ({
    scattered: input!.scattered,
    tables: input!.tables.flatMap((each) => {
      const holds = predicateFor(each.columns);
      const parts = buffersOf(each)
        .map(({ rows }) => rows.filter((row) => holds(new FluxRecord(each.columns.shape, row))))
        .filter(({ length }) => length);
      return parts.length || keepsEmpty
        ? table(
            each.key,
            each.columns,
            parts.flat(),
            parts.length > 1 ? parts.map(({ length }) => length) : undefined,
          )
        : [];
    }),
  }));
}

function filter(tables: Stream, fn: Callable, onEmpty = "drop"): Stream {
  if (onEmpty !== "drop" && onEmpty !== "keep") fail(`onEmpty must be keep or drop, not "${onEmpty}"`);
  return filtered(tables, fn, onEmpty === "keep").merging((parent) => {
    const query = plainQuery(parent);
    if (!query || query.onlyLast || onEmpty === "keep") return undefined;
    const { pushed, rest } = splitFilter(fn as Closure);
    const read = new Read({ ...query, predicates: [...query.predicates, ...pushed] });
    return rest ? filtered(read, rest, false) : read;
  });
}

/** A column whose type nothing tells, because all its values are untyped nulls, is left out. */
function mapped(buffer: Table, fn: RowFunction): Table[] {
  const { key, columns, rows } = buffer;
  if (!rows.length) return [];
  const vector = vectorized(fn.definition);
  let cells: Map<string, readonly Value[]>;
  // Constants have no length, so a vectorized function that reads no column gives no rows.
  let hasLength = !vector || vector.base !== undefined;
  if (vector) {
    cells = new Map(
      vector.base ? columns.labels.map((label, index) => [label, rows.map((row) => row[index]!)]) : [],
    );
    for (const { label, value } of vector.properties) {
      const found = evaluateVector(value, { shape: columns.shape, types: columns.types, rows });
      if (found?.cells) hasLength = true;
      if (found) cells.set(label, found.cells ?? rows.map(() => found.constant!));
      else cells.delete(label);
    }
  } else {
    const body = fn.prepare(columns.blank);
    const records = rows.map((row) => fn.call(body, new FluxRecord(columns.shape, row)));
    const [first] = records;
    if (!(first instanceof FluxRecord)) fail("map function must return an object");
    cells = new Map(
      first.shape.labels.map((label) => [
        label,
        records.map((each) => (each as FluxRecord).get(label) ?? nullOf("invalid")),
      ]),
    );
  }
  const typed = [...cells]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .flatMap(([label, values]) => {
      const known =
        values.find((value) => !(value instanceof Null)) ??
        values.find((value) => natureOf(value) !== "invalid");
      return known === undefined ? [] : { label, values, type: columnTypeOf(known) };
    });
  const made = typed.reduce((all, { label, type }) => all.plus(label, type), Columns.NONE);
  const result = rows.map((_row, index) => typed.map(({ values, type }) => toCell(values[index]!, type)));
  const parts = partition(
    table(GroupKey.NONE, made, result),
    made.indexesWhere((label) => key.has(label)),
  );
  return hasLength ? parts.map(withTextsInPlace) : parts.map((part) => withRows(part, []));
}

function reduce(tables: Stream, fn: Callable, identity: FluxRecord): Stream {
  const reducer = new RowFunction(fn, "r", "accumulator");
  return overTables(tables, (all) => {
    const results = all.map(({ key, columns, rows }) => {
      const body = reducer.prepare(columns.blank, identity);
      const last = rows.reduce(
        (accumulator, row) =>
          reducer.call(body, new FluxRecord(columns.shape, row), accumulator) as FluxRecord,
        identity,
      );
      if (last.values.some((value) => value instanceof Null))
        fail("null values are not supported in the reduce() function");
      const newKey = last
        .entries()
        .reduce((all, [label, value]) => (all.has(label) ? all.with(label, value) : all), key);
      const others = last.sortedEntries().filter(([label]) => !key.has(label));
      return table(
        newKey,
        others.reduce((all, [label, value]) => all.plus(label, columnTypeOf(value)), newKey.columns),
        [[...newKey.values, ...others.map(([, value]) => value)]],
      );
    });
    if (new Set(results.map(({ key }) => key.id)).size < results.length)
      fail("two reducers writing result to the same table");
    return sortByKey(results);
  });
}

function fill(tables: Stream, label = "_value", value?: Value, usePrevious = false): Stream {
  if (usePrevious === (value !== undefined)) fail("fill requires exactly one of value or usePrevious");
  return perBuffer(tables, () => {
    let previous = value;
    return (buffer) => {
      const type = buffer.columns.typeOf(label) ?? (value === undefined ? undefined : columnTypeOf(value));
      if (!type || buffer.key.has(label))
        return type && value !== undefined && buffer.key.get(label) instanceof Null
          ? withValue(buffer, label, value)
          : buffer;
      if (value !== undefined && natureOf(value) !== type)
        fail(`fill column type mismatch: ${type}/${natureOf(value)}`);
      const at = buffer.columns.indexOf(label);
      const filled = withColumn(buffer, label, type, ({ [at]: cell = nullOf(type) }) =>
        cell instanceof Null ? (previous ?? cell) : usePrevious ? (previous = cell) : cell,
      );
      return type === "string" ? withTextsInPlace(filled) : filled;
    };
  });
}

function withValue(from: Table, label: string, value: Value): Table {
  const changed = withColumn(from, label, columnTypeOf(value), () => value);
  return { ...changed, key: from.key.has(label) ? from.key.with(label, value) : from.key };
}

const setting = (tables: Stream, entries: readonly (readonly [string, Value])[]): Stream =>
  overTables(tables, (all) =>
    rebuild(
      all.map((each) => entries.reduce((changed, [label, value]) => withValue(changed, label, value), each)),
    ),
  );

function timeShift(tables: Stream, by: Duration, labels = ["_start", "_stop", "_time"]): Stream {
  const moved = (value: Value): Value =>
    value instanceof Time ? new Time(addDuration(value.value, by)) : value;
  const stream = eachBuffer(tables, (buffer) =>
    labels
      .filter((label) => buffer.columns.has(label))
      .reduce((shifted, label) => {
        const at = shifted.columns.require(label, "time");
        return {
          ...withColumn(shifted, label, "time", (row) => moved(row[at]!)),
          key: shifted.key.has(label) ? shifted.key.with(label, moved(shifted.key.get(label)!)) : shifted.key,
        };
      }, buffer),
  );
  stream.bounds = tables.bounds && {
    start: addDuration(tables.bounds.start, by),
    stop: addDuration(tables.bounds.stop, by),
  };
  return stream;
}

export const ROWS = {
  filter: builtin(step("fn: (r: A) => bool, ?onEmpty: string", "A"), filter),
  map: builtin(step("fn: (r: A) => B"), (tables: Stream, fn: Callable) => {
    const mapper = new RowFunction(fn, "r");
    return scattering(tables, (buffer) => mapped(buffer, mapper));
  }),
  reduce: builtin(step("fn: (r: A, accumulator: B) => B, identity: B", "C"), reduce),
  fill: builtin(step("?column: string, ?value: C, ?usePrevious: bool"), fill),
  set: builtin(step("key: string, value: string", "A"), (tables: Stream, label: string, value: string) =>
    setting(tables, [[label, value]]),
  ),
  timeShift: builtin(step("duration: duration, ?columns: [string]", "A"), timeShift),
};

export const setAll = builtin(step("o: C"), (tables: Stream, values: FluxRecord) =>
  setting(tables, values.entries()),
);

export const tableFill = builtin(step("", "A"), (tables: Stream) =>
  overTables(tables, (all) =>
    all.map((each) => (each.rows.length ? each : withRows(each, [blankRow(each)]))),
  ),
);
