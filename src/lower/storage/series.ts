/** Reads series from storage. Flux pushes a filter down only if nothing else uses the read, so each use makes a new one. */
import { filter, unionOf } from "../../expressions/steps.ts";
import { call, fn, id, pipe, str } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { Context } from "../context.ts";

export type Bounds = Readonly<Record<"start" | "stop", Expr>>;
/** The series that also meet a condition, with steps that storage may take over. */
export type Series = (condition: Expr, ...steps: Call[]) => Expr;

export interface Place {
  readonly bucket: string;
  readonly condition: Expr;
}

/** A function for each place, so that its bucket and its measurement stand once. It takes its bounds unless they are given. */
export function seriesIn(
  places: readonly Place[],
  { code, node }: Context,
  fixed?: Bounds,
): (bounds?: Bounds) => Series {
  const reads = places.map(({ bucket, condition }) => {
    const range = call("range", fixed ?? { start: id("start"), stop: id("stop") });
    const read = pipe(call("from", { bucket: str(bucket) }), range, ...filter(condition));
    return code.define(`${node.name}Series`, fn(fixed ? [] : ["start", "stop"], read));
  });
  return (bounds) =>
    (condition, ...steps) =>
      unionOf(reads.map((read) => pipe(call(read, bounds), ...filter(condition), ...steps)));
}
