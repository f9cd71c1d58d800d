/** The transformations that set, fill or shift cells. */
import { fail } from "../errors.ts";
import { builtin } from "../language/callable.ts";
import { columnTypeOf } from "../tables/columns.ts";
import { withTextsInPlace } from "../tables/empty-text.ts";
import { eachBuffer, overTables, perBuffer, Stream } from "../tables/stream.ts";
import { rebuild, type Table, withAtLeastOneRow, withColumn } from "../tables/table.ts";
import { FluxRecord } from "../values/record.ts";
import { addDuration } from "../values/time.ts";
import { type Duration, natureOf, Null, nullOf, Time, type Value } from "../values/value.ts";
import { step } from "./package.ts";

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

export const CELLS = {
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
  overTables(tables, (all) => all.map(withAtLeastOneRow)),
);
