/**
 * A group that is OK and crosses no threshold in a run causes no event and changes no state, so it need not be
 * read. Storage finds the others far faster than Flux can pivot them all.
 */
import { and, binary, column, exists, not, or, pipe, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Comparison } from "../lambdas/index.ts";
import type { Context } from "../node.ts";
import { filter, lib, unionOf } from "../steps.ts";

export interface QuietRule {
  /** At least one of these holds for any point that is not OK. */
  readonly thresholds: readonly Comparison[];
  /** Where the alert keeps its levels. */
  readonly stateKey: string;
}

/** A condition on `tag`, one of those that points are grouped by. `read` must make a new read of storage each time. */
export function mayCauseEvents(
  { thresholds, stateKey }: QuietRule,
  tag: string,
  read: () => Expr,
  { task, node }: Context,
): Expr {
  const names = [...new Set(thresholds.map(({ name }) => name))];
  const crossings = names.map((field) => {
    const tests = thresholds.flatMap(({ name, operator, bound }) =>
      name === field ? binary(column("_value"), operator, bound) : [],
    );
    return pipe(read(), ...filter(and(binary(column("_field"), "==", str(field)), or(...tests))));
  });
  const active = task.define(
    `${node.name}Active`,
    pipe(
      unionOf([...crossings, lib("recall", { node: str(stateKey) })]),
      lib("anyValueOf", { tag: str(tag) }),
    ),
    "Only the groups that cross a threshold, or are not OK, need a closer look.",
  );
  return or(binary(column(tag), "=~", active), not(exists(column(tag))));
}
