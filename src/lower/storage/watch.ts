/** Asks storage which groups can cause an event, as a pattern for the values of one tag. */
import { boundOf, type Threshold } from "../../expressions/lambdas/index.ts";
import { FIELD, lib, merged, VALUE } from "../../expressions/steps.ts";
import { and, binary, call, or, pipe, regex, rowFn, str, TRUE } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { Watch } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import type { Series } from "./series.ts";

interface Watching {
  /** Steps that leave out the series whose last crossing an earlier run has dealt with. */
  readonly newOnly?: readonly Call[];
  /** Whether a field may hold texts, which a stream's mean passes over. */
  readonly mayBeText?: (field: string) => boolean;
}

function crossing(
  { tag, thresholds, by }: Watch,
  series: Series,
  { code }: Context,
  { mayBeText }: Watching,
): Expr[] {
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
      ? series(isField, lib(mayBeText?.(field) ? "numericMeansThat" : "meansThat", { crosses: rowFn(test) }))
      : series(and(isField, test), call("last"));
  });
}

/** Storage takes a missing tag for "", as the pattern does. */
export function watchedValues(watch: Watch, series: Series, context: Context, watching: Watching = {}): Expr {
  const { newOnly = [] } = watching;
  const { code, node } = context;
  const [first, ...others] = crossing(watch, series, context, watching);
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
