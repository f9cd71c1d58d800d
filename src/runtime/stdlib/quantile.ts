/** `quantile`, which aggregates or selects, as its method says. */
import { fail } from "../errors.ts";
import { builtin } from "../language/callable.ts";
import { sortOrder } from "../tables/sort.ts";
import { perTable, type Stream } from "../tables/stream.ts";
import { withAtLeastOneRow } from "../tables/table.ts";
import { floatOf } from "../values/value.ts";
import { aggregated, type Reducer } from "./aggregates.ts";
import { estimateQuantile } from "./digest.ts";
import { step } from "./package.ts";
import { selected } from "./selectors.ts";

const nanFirst = (a: number, b: number): number =>
  Number(Number.isNaN(b)) - Number(Number.isNaN(a)) || a - b || 0;

function byMethod(
  tables: Stream,
  q: number,
  label = "_value",
  method = "estimate_tdigest",
  compression = 0,
): Stream {
  if (q < 0 || q > 1) fail("quantile must be between 0 and 1");
  if (method === "estimate_tdigest")
    return aggregated(tables, label, "float", (values) =>
      values.length ? estimateQuantile(values.map(floatOf), q, compression || undefined) : undefined,
    );
  if (compression > 0) fail("compression parameter is only valid for method estimate_tdigest");
  if (method === "exact_selector") {
    const chosen = selected(
      tables,
      label,
      (rows, at) =>
        rows.toSorted((a, b) => sortOrder(a[at]!, b[at]!))[Math.max(Math.ceil(q * rows.length) - 1, 0)],
    );
    return perTable(chosen, withAtLeastOneRow);
  }
  if (method !== "exact_mean") fail(`unknown method ${method}`);
  const interpolated: Reducer = (values) => {
    const sorted = (values as number[]).toSorted(nanFirst);
    const place = q * (sorted.length - 1);
    const [below, above] = [Math.floor(place), Math.ceil(place)];
    return below === above || !sorted.length
      ? sorted[below]
      : sorted[below]! * (above - place) + sorted[above]! * (place - below);
  };
  return aggregated(tables, label, "float", interpolated, (type) => type === "float");
}

export const quantile = builtin(
  step("q: float, ?column: string, ?method: string, ?compression: float", "A"),
  byMethod,
);
