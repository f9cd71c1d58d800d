/** Reads series from storage. Flux pushes a filter down only if nothing else uses the read, so each use makes a new one. */
import { boundOf } from "../../expressions/lambdas/index.ts";
import { FIELD, filter, lib, merged, unionOf, VALUE } from "../../expressions/steps.ts";
import { and, binary, call, column, fn, id, or, pipe, regex, str } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { Watch } from "../../plan/operators.ts";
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

/**
 * Holds for the series of the groups that can cause an event. Storage takes a missing tag for "", as the pattern does.
 * `newOnly` are steps that leave out the series whose last crossing an earlier run has dealt with.
 */
export function isWatched(
  watch: Watch,
  series: Series,
  { code, node }: Context,
  newOnly: readonly Call[] = [],
): Expr {
  const { tag, thresholds, stateKeys } = watch;
  const [first, ...others] = [...new Set(thresholds.map(({ name }) => name))].map((field) => {
    const own = thresholds.filter(({ name }) => name === field);
    const tests = own.map((each) => binary(VALUE, each.operator, boundOf(each, code.variable)));
    return series(and(binary(FIELD, "==", str(field)), or(...tests)), call("last"));
  });
  const nodes = regex(`^(${stateKeys.join("|")})$`);
  const watched = code.define(
    `${node.name}Watched`,
    pipe(
      first!,
      ...others.map(merged),
      ...newOnly,
      lib("anyValueOf", { tag: str(tag), nodes }),
    ),
    "Only the groups that cross a threshold, or are not OK, need a closer look.",
  );
  return binary(column(tag), "=~", watched);
}
