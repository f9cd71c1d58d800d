import { fail } from "../errors.ts";
import { builtin } from "../language/callable.ts";
import { type Row, timeIn } from "../tables/row.ts";
import { overTables, type Stream } from "../tables/stream.ts";
import { type Table, withRows } from "../tables/table.ts";
import { floorMod, lengthOf } from "../values/time.ts";
import { Duration, floatOf, Time } from "../values/value.ts";
import { type Package, step } from "./package.ts";

function interpolated(each: Table, every: bigint): Table {
  const { key, columns } = each;
  const [when, at] = [columns.require("_time", "time"), columns.require("_value", "float")];
  if (columns.labels.length > key.columns.labels.length + 2)
    fail("interpolate.linear requires all other columns to be in the group key");
  const rows = each.rows.flatMap((row, index) => {
    const next = each.rows[index + 1];
    const [from, to] = [timeIn(row, when), timeIn(next ?? row, when)];
    const between: Row[] = [];
    for (let stamp = from - floorMod(from, every) + every; stamp < to; stamp += every) {
      between.push(
        row
          .with(when, new Time(stamp))
          .with(
            at,
            floatOf(row[at]!) +
              ((floatOf(next![at]!) - floatOf(row[at]!)) / Number(to - from)) * Number(stamp - from),
          ),
      );
    }
    return [row, ...between];
  });
  return withRows(each, rows);
}

export const interpolate: Package = {
  values: {
    linear: builtin(step("every: duration", "A"), (tables: Stream, every: Duration) =>
      overTables(tables, (all) => all.map((each) => interpolated(each, lengthOf(every)))),
    ),
  },
};
