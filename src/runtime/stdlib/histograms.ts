/** Cumulative histograms, and quantiles read from them. */
import { fail } from "../errors.ts";
import { builtin } from "../language/callable.ts";
import { perTable, type Stream } from "../tables/stream.ts";
import { keyedColumn, table, valuesIn } from "../tables/table.ts";
import { compare } from "../values/compare.ts";
import { Null, nullOf, type Value } from "../values/value.ts";
import { step } from "./package.ts";

interface Bin {
  readonly edge: number;
  count: number;
}

/** Takes a bin's values to be spread evenly between its edges. */
function quantileOf(bins: readonly Bin[], q: number, least: number): Value {
  const total = bins.at(-1)!.count;
  if (total === 0) return nullOf("float");
  const rank = q * total;
  const at = bins.findLastIndex(({ count }) => count <= rank);
  const [below, above] = [bins[at] ?? { edge: least, count: 0 }, bins[at + 1]];
  if (!above || rank === below.count) return below.edge;
  if (below.edge === -Infinity) return above.edge;
  if (above.edge === Infinity) return below.edge;
  return below.edge + (above.edge - below.edge) * ((rank - below.count) / (above.count - below.count));
}

function histogramQuantile(
  tables: Stream,
  q = 0,
  countLabel = "_value",
  edgeLabel = "le",
  target = "_value",
  least = 0,
  onFall = "error",
): Stream {
  if (!["error", "force", "drop"].includes(onFall))
    fail("value provided to histogramQuantile parameter onNonmonotonic is invalid");
  return perTable(tables, ({ key, columns, rows }) => {
    const [countAt, edgeAt] = [columns.require(countLabel, "float"), columns.require(edgeLabel, "float")];
    const number = (cell: Value, role: string) =>
      cell instanceof Null ? fail(`unexpected null in the ${role}`) : (cell as number);
    const bins = rows
      .map((row) => ({
        count: number(row[countAt]!, "countColumn"),
        edge: number(row[edgeAt]!, "upperBoundColumn"),
      }))
      .sort((a, b) => compare(a.edge, b.edge));
    if (bins.length === 0) fail("histogram is empty");
    let most = 0;
    for (const bin of bins) {
      if (bin.count < most && onFall === "error")
        fail("histogramQuantile: histogram records counts are not monotonic");
      if (bin.count < most && onFall === "drop") return keyedColumn(key, target, "float", []);
      most = bin.count = Math.max(most, bin.count);
    }
    return keyedColumn(key, target, "float", [quantileOf(bins, q, least)]);
  });
}

export const HISTOGRAMS = {
  histogram: builtin(
    step("bins: [float], ?column: string, ?upperBoundColumn: string, ?countColumn: string, ?normalize: bool"),
    (tables: Stream, bins: number[], label = "_value", bound = "le", count = "_value", normalize = false) =>
      perTable(tables, (each) => {
        const values = valuesIn(each, each.columns.require(label, "float")) as number[];
        const rows = bins
          .toSorted((a, b) => a - b)
          .map((edge) => [
            ...each.key.values,
            edge,
            values.filter((value) => value <= edge).length / (normalize ? each.rows.length : 1),
          ]);
        return table(each.key, each.key.columns.plus(bound, "float").plus(count, "float"), rows);
      }),
  ),
  histogramQuantile: builtin(
    step(
      "?quantile: float, ?countColumn: string, ?upperBoundColumn: string, ?valueColumn: string, ?minValue: float, ?onNonmonotonic: string",
    ),
    histogramQuantile,
  ),
};
