/** Asks storage which groups can cause an event, as a pattern for the values of one tag. */
import { boundOf, type Threshold } from "../../expressions/lambdas/index.ts";
import { FIELD, filter, lacks, lib, merged, TIME, VALUE } from "../../expressions/steps.ts";
import { and, binary, call, column, fn, or, pipe, regex, rowFn, str, TRUE } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { Watch } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import { AFTER_LAST_RUN } from "../time.ts";
import type { Series } from "./series.ts";

const crosses = (thresholds: readonly Threshold[], { code }: Context): Expr =>
  or(...thresholds.map((each) => binary(VALUE, each.operator, boundOf(each, code.variable))));

interface FieldTest {
  readonly field: string;
  readonly isField: Expr;
  readonly test: Expr;
}

const fieldTests = ({ thresholds }: Watch, context: Context): FieldTest[] =>
  [...new Set(thresholds.map(({ name }) => name))].map((field) => ({
    field,
    isField: binary(FIELD, "==", str(field)),
    test: crosses(
      thresholds.filter(({ name }) => name === field),
      context,
    ),
  }));

/** Storage takes a missing tag for "", as the pattern does. */
function patternOf({ tag, stateKeys }: Watch, [first, ...others]: readonly Expr[], ...steps: Call[]): Expr {
  const nodes = regex(stateKeys.map((key) => `^${key}$`).join("|"));
  return pipe(first!, ...others.map(merged), ...steps, lib("anyValueOf", { tag: str(tag), nodes }));
}

/** Names the pattern, and gives the test of a row against it. */
function watching({ tag, by }: Watch, pattern: Expr, { code, node }: Context): Watched {
  const name = code.define(
    `${node.name}Watched`,
    pattern,
    typeof by === "object"
      ? "Only the groups that are silent, new or not OK need a closer look."
      : "Only the groups that cross a threshold, or are not OK, need a closer look.",
  );
  code.watches.push(name);
  return { pattern: name, isWatched: binary(column(tag), "=~", name) };
}

export interface Watched {
  readonly pattern: Expr;
  readonly isWatched: Expr;
  /** In a read that looks back: which of a watched group's points can have an effect. */
  readonly matters?: Expr;
}

/** `mayBeText` says whether a field may hold texts, which a stream's mean passes over. */
export function watchedGroups(
  watch: Watch,
  series: Series,
  context: Context,
  mayBeText: (field: string) => boolean = () => false,
): Watched {
  const { tag, thresholds, by } = watch;
  const crossing = ({ field, isField, test }: FieldTest): Expr =>
    by === "mean"
      ? series(isField, lib(mayBeText(field) ? "numericMeansThat" : "meansThat", { crosses: rowFn(test) }))
      : series(and(isField, test), call("last"));
  const silent = (node: string): Call =>
    lib("silentOrNew", { tag: str(tag), node: str(node), isTooFew: rowFn(crosses(thresholds, context)) });
  const found =
    typeof by === "object" ? [series(TRUE, silent(by.count))] : fieldTests(watch, context).map(crossing);
  return watching(watch, patternOf(watch, found), context);
}

/**
 * For a read that looks back for late points. `newOnly` leaves out the series whose last crossing an earlier run has
 * dealt with. A group that was at rest, and crosses only in the run's own span, has no use for its earlier points.
 */
export function watchedLookingBack(
  watch: Watch,
  series: Series,
  newOnly: readonly Call[],
  context: Context,
): Watched {
  const { code, node } = context;
  const crossings = fieldTests(watch, context).map(({ isField, test }) =>
    call(code.define(`${node.name}Crossings`, fn([], series(and(isField, test))))),
  );
  const lasts = crossings.map((each) => pipe(each, call("last")));
  const watched = watching(watch, patternOf(watch, lasts, ...newOnly), context);
  const firsts = crossings.map((each) => pipe(each, ...filter(watched.isWatched), call("first")));
  const behind = code.define(
    `${node.name}Behind`,
    patternOf(watch, firsts, ...filter(binary(TIME, "<", AFTER_LAST_RUN))),
    "Only the groups that crossed before the last run, or are not OK, have a use for points from before it.",
  );
  const isBehind = or(lacks(watch.tag), binary(column(watch.tag), "=~", behind));
  return { ...watched, matters: or(binary(TIME, ">=", AFTER_LAST_RUN), isBehind) };
}
