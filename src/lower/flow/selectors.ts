/** Keeps whole rows by one column. Flux's own selectors would turn the chosen row's nulls into zeros. */
import { mapWith, minus, sort, toFloat } from "../../expressions/steps.ts";
import { call, column, int, str } from "../../flux/build.ts";
import type { Call } from "../../flux/tree.ts";

const ONE = { n: int(1) };

/** The best `n` rows of each table, best first. Of equal values, the first by `order` wins. */
export function best(
  end: "top" | "bottom",
  name: string,
  n: bigint,
  order: readonly string[] = ["_time"],
): Call[] {
  const limit = call("limit", { n: int(n) });
  if (end === "bottom") return [sort([name, ...order]), limit];
  return [mapWith({ _change: minus(toFloat(column(name))) }), sort(["_change", ...order]), limit];
}

/** `inOrder` says whether each table is in the order of time, with no time twice. */
export function selecting(kind: "min" | "max" | "first" | "last", name: string, inOrder: boolean): Call[] {
  if (kind === "min" || kind === "max") return best(kind === "min" ? "bottom" : "top", name, 1n);
  if (inOrder) return [call(kind === "first" ? "limit" : "tail", ONE)];
  // Of two points with one time, InfluxQL takes the greater value.
  const chosen =
    kind === "last" ? [call("limit", ONE)] : [call("unique", { column: str("_time") }), call("tail", ONE)];
  return [sort(["_time", name], true), ...chosen];
}
