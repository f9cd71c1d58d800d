/** Moving averages, and histograms. */
import { fail } from "../errors.ts";
import { builtin, type Builtin } from "../language/callable.ts";
import { perTable, type Stream } from "../tables/stream.ts";
import { table, withColumn, withRows } from "../tables/table.ts";
import { floatOf, Null, nullOf } from "../values/value.ts";
import { valuesIn } from "./aggregates.ts";
import { step } from "./package.ts";

type Samples = readonly (number | undefined)[];

function meanOf(samples: Samples): number | undefined {
  const known = samples.filter((each) => each !== undefined);
  return known.length ? known.reduce((sum, each) => sum + each) / known.length : undefined;
}

/** `averages` gives a value for each row from the nth on. A table with fewer rows gives its last, with the mean of all. */
const moving = (averages: (samples: Samples, n: number) => Samples): Builtin =>
  builtin(step("n: int"), (tables: Stream, size: bigint) => {
    if (size <= 0n) fail("cannot take a moving average with a period of 0 or less");
    return perTable(tables, (each) => {
      const at = each.columns.require("_value");
      const n = Math.max(1, Math.min(Number(size), each.rows.length));
      const found = averages(each.rows.map((row) => (row[at] instanceof Null ? undefined : floatOf(row[at]!))), n);
      return withColumn(withRows(each, each.rows.slice(n - 1)), "_value", "float", (_row, index) => found[index] ?? nullOf("float"));
    });
  });

function exponential(samples: Samples, n: number): Samples {
  const weight = 2 / (n + 1);
  let average = meanOf(samples.slice(0, n));
  return [average, ...samples.slice(n).map((each) => (average = each === undefined ? average : average === undefined ? each : each * weight + average * (1 - weight)))];
}

export const SMOOTHING = {
  movingAverage: moving((samples, n) => samples.slice(n - 1).map((_each, index) => meanOf(samples.slice(index, index + n)))),
  exponentialMovingAverage: moving(exponential),
  histogram: builtin(step("bins: [float], ?column: string, ?upperBoundColumn: string, ?countColumn: string, ?normalize: bool"), (tables: Stream, bins: number[], label = "_value", bound = "le", count = "_value", normalize = false) =>
    perTable(tables, (each) => {
      const values = valuesIn(each, each.columns.require(label, "float")) as number[];
      const rows = bins.toSorted((a, b) => a - b).map((edge) => [...each.key.values, edge, values.filter((value) => value <= edge).length / (normalize ? each.rows.length : 1)]);
      return table(each.key, each.key.columns.plus(bound, "float").plus(count, "float"), rows);
    }),
  ),
};
