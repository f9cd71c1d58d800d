/** Keeps the rows that cause an event, with the level `_before` each and its `_duration`. */
import { deletionIgnored } from "../../diagnostics/kinds/arrival.ts";
import { lib, mapWith, pipeFn, TIME } from "../../expressions/steps.ts";
import { binary, bool, column, duration, float, fn, id, int, rowFn, str, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Alert } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import { type Flow, through } from "../flow/flow.ts";
import { orderOf } from "../flow/layout.ts";
import { overlapsNextRun, remembered, stateNode } from "../flow/memory.ts";
import { type Levels, rankOf } from "./levels.ts";
import { RANK, RANKS } from "./ranks.ts";

const [OLDEST_WEIGHT, NEWEST_WEIGHT] = [0.8, 1.2];

/** Kapacitor walks its ring from the newest level, which so weighs least, and then compares the oldest with it. */
function shareOfChanges(length: number): Expr {
  const pairs = length - 1;
  const weights: Expr[] = [];
  for (
    let at = 0, weight = OLDEST_WEIGHT;
    at < pairs;
    at++, weight += (NEWEST_WEIGHT - OLDEST_WEIGHT) / pairs
  ) {
    const place = (back: number): Expr => int((at - back + 2 * length) % length);
    weights.push(
      lib("changeWeight", { history: id("history"), from: place(2), to: place(1), weight: float(weight) }),
    );
  }
  return fn(
    ["history"],
    binary(
      weights.reduce((sum, weight) => binary(sum, "+", weight)),
      "/",
      float(pairs),
    ),
  );
}

/** Flapping and repeats depend on what was sent before, so the rows are gone through one by one. */
function followed({ flow, tests, resets, at }: Levels, props: Alert, context: Context): Flow {
  const { code, node } = context;
  const length = Math.max(Number(props.history), 2);
  const flapping = props.flapping && {
    history: str("0".repeat(length)),
    low: float(props.flapping.low),
    high: float(props.flapping.high),
    share: code.define(
      `${node.name}Flapping`,
      shareOfChanges(length),
      "The weighted share of changes among a group's last levels.",
    ),
  };
  const options = {
    at: at === TIME ? undefined : rowFn(at),
    changesOnly: bool(props.changesOnly),
    repeat: props.repeat ? duration(props.repeat) : undefined,
    isBatch: context.takes === "batch" ? TRUE : undefined,
  };
  const steps = [
    ...(tests ? [mapWith({ _rank: rankOf(tests) })] : []),
    lib("withLastLevels", { node: stateNode(context), order: orderOf(flow, context) }),
    ...resets,
    lib("followLevels", { ...options, ...flapping }),
  ];
  const tracked = remembered(
    through(flow, steps, { sorted: true }),
    { state: lib("savedLevels", { memory: column("_memory") }) },
    context,
  );
  return through(tracked, [lib("firing", { at: options.at })]);
}

/** Whether the library's `alert` does all that the node does. */
export const isPlainAlert = (props: Alert, context: Context): boolean =>
  !props.flapping && !props.repeat && !overlapsNextRun(context);

/** `texts` are arguments for the library's `alert`. */
export function withEvents(
  levels: Levels,
  props: Alert,
  texts: Readonly<Record<string, Expr>>,
  context: Context,
): Flow {
  const { flow, resets, at } = levels;
  if (flow.deletions)
    context.report(
      deletionIgnored(
        context.node.span,
        "Kapacitor restarts the duration of its open alert, and the task lets it run on",
      ),
    );
  if (!isPlainAlert(props, context)) return followed(levels, props, context);
  const tests =
    levels.tests ?? props.levels.map(({ name }) => [name, binary(RANK, "==", RANKS[name])] as const);
  const args = {
    node: stateNode(context),
    ...texts,
    ...Object.fromEntries(tests.toReversed().map(([name, test]) => [name, rowFn(test)])),
    resets: resets.length ? pipeFn(resets) : undefined,
    stateChangesOnly: props.changesOnly ? TRUE : undefined,
    at: at === TIME ? undefined : rowFn(at),
    order: orderOf(flow, context),
  };
  return through(flow, [lib("alert", args)], { sorted: true });
}
