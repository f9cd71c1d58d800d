/** Asks storage which groups can cause an event, as a pattern for the values of one tag. */
import { boundOf, type Threshold } from "../../expressions/lambdas/index.ts";
import { FIELD, lib, merged, VALUE } from "../../expressions/steps.ts";
import { and, binary, call, or, pipe, regex, rowFn, str, TRUE } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { Watch } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import type { Series } from "./series.ts";

function crossing({ tag, thresholds, by }: Watch, series: Series, { code }: Context): Expr[] {
  const crosses = (own: readonly Threshold[]): Expr =>
    or(...own.map((each) => binary(VALUE, each.operator, boundOf(each, code.variable))));
  if (typeof by === "object")
    return [
      series(
        TRUE,
        lib("silentOrNew", { tag: str(tag), node: str(by.count), isTooFew: rowFn(crosses(thresholds)) }),
      ),
    ];
  return [...new Set(thresholds.map(({ name }) => name))].map((field) => {
    const [isField, test] = [
      binary(FIELD, "==", str(field)),
      crosses(thresholds.filter(({ name }) => name === field)),
    ];
    return by === "mean"
      ? series(isField, lib("meansThat", { crosses: rowFn(test) }))
      : series(and(isField, test), call("last"));
  });
}

/**
 * Storage takes a missing tag for "", as the pattern does. `newOnly` are steps that leave out the series whose last
 * crossing an earlier run has dealt with.
 */
export function watchedValues(
  watch: Watch,
  series: Series,
  context: Context,
  newOnly: readonly Call[] = [],
): Expr {
  const { code, node } = context;
  const [first, ...others] = crossing(watch, series, context);
  const nodes = regex(watch.stateKeys.map((key) => `^${key}$`).join("|"));
  const watched = code.define(
    `${node.name}Watched`,
    pipe(first!, ...others.map(merged), ...newOnly, lib("anyValueOf", { tag: str(watch.tag), nodes })),
    typeof watch.by === "object"
      ? "Only the groups that are silent, new or not OK need a closer look."
      : "Only the groups that cross a threshold, or are not OK, need a closer look.",
  );
  code.watches.push(watched);
  return watched;
}
