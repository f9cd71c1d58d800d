/** The prelude's functions on plain values, and those that take values out of a stream. */
import type { Context } from "../context.ts";
import { fail } from "../errors.ts";
import { builtin, type Builtin, type Callable, contextual } from "../language/callable.ts";
import { RowFunction } from "../language/row-function.ts";
import { runStream } from "../tables/execute.ts";
import { source, type Stream } from "../tables/stream.ts";
import type { Table } from "../tables/table.ts";
import { equal } from "../values/compare.ts";
import { toBool, toBytes, toDuration, toFloat, toInt, toText, toTime, toUInt } from "../values/convert.ts";
import { display } from "../values/format.ts";
import { FluxRecord } from "../values/record.ts";
import { Duration, MAX_INT, NULL, Null, Time, type Value } from "../values/value.ts";

const conversion = (to: string, convert: (value: Value) => Value): Builtin =>
  builtin(`(v: A) => ${to}`, (v: Value) => (v instanceof Null ? NULL : convert(v)));

function findTable(context: Context, tables: Stream, fn: Callable): Table | undefined {
  const test = new RowFunction(fn, "key");
  return runStream(tables, context).find(({ key }) => test.predicate(key.record)(key.record));
}

const columnOf = ({ columns, rows }: Table, label: string): Value[] =>
  rows.map((row) => row[columns.require(label)]!);
const bins = (count: bigint, infinity: boolean, edge: (index: number) => number): number[] => [
  ...Array.from({ length: Number(count) }, (_, index) => edge(index)),
  ...(infinity ? [Infinity] : []),
];

export const SCALARS = {
  true: true,
  false: false,
  inf: new Duration(MAX_INT),
  bool: conversion("bool", toBool),
  bytes: conversion("bytes", toBytes),
  duration: conversion("duration", toDuration),
  float: conversion("float", toFloat),
  int: conversion("int", toInt),
  string: conversion("string", toText),
  time: conversion("time", toTime),
  uint: conversion("uint", toUInt),
  display: builtin("(v: A) => string", (v: Value) => display(v)),
  now: contextual("() => time", (context) => new Time(context.now)),
  die: builtin("(msg: string) => A", (message: string) => fail(message)),
  contains: builtin("(value: A, set: [A]) => bool", (value: Value, set: Value[]) =>
    set.some((each) => equal(value, each)),
  ),
  length: builtin("(<-arr: [A]) => int", (items: Value[]) => BigInt(items.length)),
  linearBins: builtin(
    "(start: float, width: float, count: int, ?infinity: bool) => [float]",
    (start: number, width: number, count: bigint, infinity = true) =>
      bins(count, infinity, (index) => start + index * width),
  ),
  logarithmicBins: builtin(
    "(start: float, factor: float, count: int, ?infinity: bool) => [float]",
    (start: number, factor: number, count: bigint, infinity = true) =>
      bins(count, infinity, (index) => start * factor ** index),
  ),
  findColumn: contextual(
    "(<-tables: stream[A], fn: (key: B) => bool, column: string) => [C]",
    (context, tables: Stream, fn: Callable, label: string) => {
      const found = findTable(context, tables, fn);
      return found?.columns.has(label) ? columnOf(found, label) : [];
    },
  ),
  findRecord: contextual(
    "(<-tables: stream[A], fn: (key: B) => bool, idx: int) => A",
    (context, tables: Stream, fn: Callable, index: bigint) => {
      const found = findTable(context, tables, fn);
      const row = found?.rows[Number(index)];
      return found && row ? new FluxRecord(found.columns.shape, row) : FluxRecord.EMPTY;
    },
  ),
  tableFind: contextual(
    "(<-tables: stream[A], fn: (key: B) => bool) => stream[A]",
    (context, tables: Stream, fn: Callable) => {
      const found = findTable(context, tables, fn) ?? fail("no table found");
      return source(() => [found]);
    },
  ),
  getColumn: contextual(
    "(<-table: stream[A], column: string) => [B]",
    (context, table: Stream, label: string) =>
      columnOf(runStream(table, context)[0] ?? fail("no table found"), label),
  ),
  getRecord: contextual("(<-table: stream[A], idx: int) => A", (context, table: Stream, index: bigint) => {
    const { columns, rows } = runStream(table, context)[0] ?? fail("no table found");
    return new FluxRecord(columns.shape, rows[Number(index)] ?? fail(`index out of bounds: ${index}`));
  }),
};
