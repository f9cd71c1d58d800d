/** Moving averages. */
import { fail, unsupported } from "../errors.ts";
import { builtin, type Builtin } from "../language/callable.ts";
import { perTable, type Stream } from "../tables/stream.ts";
import { type Table, withColumn, withRows } from "../tables/table.ts";
import { floatOf, Null, nullOf } from "../values/value.ts";
import { step } from "./package.ts";

type Samples = readonly (number | undefined)[];

function meanOf(samples: Samples): number | undefined {
  const known = samples.filter((each) => each !== undefined);
  return known.length ? known.reduce((sum, each) => sum + each) / known.length : undefined;
}

/** `averages` gives a value for each row from the nth on. A table with fewer rows gives its last, with the mean of all. */
function averaged(each: Table, size: number, averages: (samples: Samples, n: number) => Samples): Table {
  const at = each.columns.require("_value");
  const n = Math.max(1, Math.min(size, each.rows.length));
  const found = averages(
    each.rows.map((row) => (row[at] instanceof Null ? undefined : floatOf(row[at]!))),
    n,
  );
  return withColumn(
    withRows(each, each.rows.slice(n - 1)),
    "_value",
    "float",
    (_row, index) => found[index] ?? nullOf("float"),
  );
}

const plain = (samples: Samples, n: number): Samples =>
  samples.slice(n - 1).map((_each, index) => meanOf(samples.slice(index, index + n)));

function exponential(samples: Samples, n: number): Samples {
  const weight = 2 / (n + 1);
  let average = meanOf(samples.slice(0, n));
  return [
    average,
    ...samples
      .slice(n)
      .map(
        (each) =>
          (average =
            each === undefined
              ? average
              : average === undefined
                ? each
                : each * weight + average * (1 - weight)),
      ),
  ];
}

const moving = (result: string, work: (each: Table, n: number) => Table): Builtin =>
  builtin(step("n: int", result), (tables: Stream, n: bigint) => {
    if (n <= 0n) fail("cannot take a moving average with a period of 0 or less");
    return perTable(tables, (each) => work(each, Number(n)));
  });

export const SMOOTHING = {
  movingAverage: moving("B", (each, n) => {
    const { length } = each.rows;
    // The server then hands on two tables with one key, which some steps merge and others fail on.
    if (length > 0 && length < n - 1) unsupported("a moving average of a table with fewer than n - 1 rows");
    return averaged(length < n ? withRows(each, []) : each, n, plain);
  }),
  // Flux declares that the type of `_value` stays, though it becomes a float.
  exponentialMovingAverage: moving("A", (each, n) => averaged(each, n, exponential)),
};
