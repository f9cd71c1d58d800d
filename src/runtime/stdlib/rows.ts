/** The transformations that test each row, or give it to a function. */
import type { Context } from "../context.ts";
import { fail } from "../errors.ts";
import { builtin, type Callable, contextual } from "../language/callable.ts";
import type { Closure } from "../language/closure.ts";
import { RowFunction } from "../language/row-function.ts";
import { evaluateVector, vectorized } from "../language/vector.ts";
import { splitFilter } from "../store/predicate.ts";
import { plainQuery, Read } from "../store/read.ts";
import { byColumns, Columns, columnTypeOf } from "../tables/columns.ts";
import { withTextsInPlace } from "../tables/empty-text.ts";
import { GroupKey } from "../tables/group-key.ts";
import { timeIn, toCell } from "../tables/row.ts";
import { overTables, perTable, scattering, Stream } from "../tables/stream.ts";
import { buffersOf, partition, sortByKey, table, type Table, withRows } from "../tables/table.ts";
import { FluxRecord } from "../values/record.ts";
import { DAY, floorMod, HOUR } from "../values/time.ts";
import { natureOf, Null, nullOf, type Value } from "../values/value.ts";
import { locationOf, wallTimeIn } from "../values/zone.ts";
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

function hourSelection(
  context: Context,
  tables: Stream,
  start: bigint,
  stop: bigint,
  location = context.location,
  time = "_time",
): Stream {
  if ([start, stop].some((hour) => hour < 0n || hour > 23n)) fail("start and stop must be between 0 and 23");
  const where = locationOf(location);
  return perTable(tables, (each) => {
    const when = each.columns.require(time, "time");
    const hourOf = (stamp: bigint): bigint => floorMod(wallTimeIn(where, stamp), DAY) / HOUR;
    const isInside = (hour: bigint): boolean =>
      start <= stop ? hour >= start && hour <= stop : hour >= start || hour <= stop;
    return withRows(
      each,
      each.rows.filter((row) => isInside(hourOf(timeIn(row, when)))),
    );
  });
}

export const ROWS = {
  filter: builtin(step("fn: (r: A) => bool, ?onEmpty: string", "A"), filter),
  map: builtin(step("fn: (r: A) => B"), (tables: Stream, fn: Callable) => {
    const mapper = new RowFunction(fn, "r");
    return scattering(tables, (buffer) => mapped(buffer, mapper));
  }),
  reduce: builtin(step("fn: (r: A, accumulator: B) => B, identity: B", "C"), reduce),
  hourSelection: contextual(
    step("start: int, stop: int, ?location: C, ?timeColumn: string", "A"),
    hourSelection,
  ),
};
