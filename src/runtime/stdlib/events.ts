import { builtin } from "../language/callable.ts";
import { type Row, timeIn } from "../tables/row.ts";
import { perTable, type Stream } from "../tables/stream.ts";
import { withNewColumn } from "../tables/table.ts";
import { lengthOf, ONE_SECOND } from "../values/time.ts";
import { Time } from "../values/value.ts";
import { type Package, step } from "./package.ts";

export const events: Package = {
  values: {
    duration: builtin(
      step("?unit: duration, ?timeColumn: string, ?columnName: string, ?stopColumn: string, ?stop: time"),
      (
        tables: Stream,
        unit = ONE_SECOND,
        time = "_time",
        label = "duration",
        stopLabel = "_stop",
        stop?: Time,
      ) =>
        perTable(tables, (each) => {
          const when = each.columns.require(time, "time");
          const endOf = (row: Row): bigint =>
            stop?.value ?? timeIn(row, each.columns.require(stopLabel, "time"));
          // The server subtracts the two times as floats.
          return withNewColumn(each, label, "int", (row, index) => {
            const next = each.rows[index + 1];
            return BigInt(
              Math.trunc(
                (Number(next ? timeIn(next, when) : endOf(row)) - Number(timeIn(row, when))) /
                  Number(lengthOf(unit)),
              ),
            );
          });
        }),
    ),
  },
};
