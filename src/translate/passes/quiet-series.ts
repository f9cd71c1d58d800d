/**
 * A group that is OK and crosses no threshold in a run causes no event and changes no state, so it need not be
 * read. Storage finds the others far faster than Flux can pivot them all.
 */
import { and, binary, column, or, pipe, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Comparison } from "../../expressions/lambdas/index.ts";
import type { Context } from "../node.ts";
import { FIELD, lib, unionOf, VALUE } from "../../expressions/steps.ts";

export interface QuietRule {
  /** At least one of these holds for any point that is not OK. */
  readonly thresholds: readonly Comparison[];
  /** Where the alert, and the nodes before it, remember the groups that are not at rest. */
  readonly stateKeys: readonly string[];
}

/** What `stateCount` and `stateDuration` give a point for which their lambda does not hold. */
const AT_REST = -1;

function failsAtRest({ operator, constant }: Comparison): boolean {
  const bound = Number(constant);
  return operator === ">" ? bound >= AT_REST : (operator === ">=" || operator === "==") && bound > AT_REST;
}

/** The rule before a node that tracks, in the field `as`, how long `causes` have held. */
export function beforeTracking(
  rule: QuietRule,
  as: string,
  causes: readonly Comparison[],
  stateKey: string,
): QuietRule | undefined {
  const others = rule.thresholds.filter(({ name }) => name !== as);
  return rule.thresholds.every((each) => each.name !== as || failsAtRest(each))
    ? { thresholds: [...others, ...causes], stateKeys: [...rule.stateKeys, stateKey] }
    : undefined;
}

/** A condition on `tag`, one of those that points are grouped by. `read` must make a new read of storage each time. */
export function mayCauseEvents(
  { thresholds, stateKeys }: QuietRule,
  tag: string,
  read: (condition: Expr) => Expr,
  { task, node }: Context,
): Expr {
  const names = [...new Set(thresholds.map(({ name }) => name))];
  const crossings = names.map((field) => {
    const tests = thresholds.flatMap(({ name, operator, bound }) =>
      name === field ? binary(VALUE, operator, bound) : [],
    );
    return read(and(binary(FIELD, "==", str(field)), or(...tests)));
  });
  const active = task.define(
    `${node.name}Active`,
    pipe(
      unionOf([...crossings, ...stateKeys.map((key) => lib("recall", { node: str(key) }))]),
      lib("anyValueOf", { tag: str(tag) }),
    ),
    "Only the groups that cross a threshold, or are not OK, need a closer look.",
  );
  // Storage takes a missing tag for an empty one, as the pattern does.
  return binary(column(tag), "=~", active);
}
