/** Gives each point, or one row for each batch, its level as `_rank`, after the row that the last run left for its group. */
import { translateCondition } from "../../expressions/lambdas/index.ts";
import { copies, extendKey, lib, mapWith, TIME } from "../../expressions/steps.ts";
import { and, binary, column, ifElse, rowFn, strings } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { Lambda } from "../../parse/expression.ts";
import type { Alert } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import { type Flow, through } from "../flow/flow.ts";
import { grouped, unbatched } from "../flow/layout.ts";
import { stateNode } from "../flow/memory.ts";
import { best } from "../flow/selectors.ts";
import { scopeOf } from "../flow/view.ts";
import { OK, RANK, RANKS } from "./ranks.ts";
import { hasStatefulLevels, withStatefulRanks } from "./stateful-levels.ts";

interface Ranked {
  readonly flow: Flow;
  readonly rank: Expr;
  /** For each level with a reset: whether a row keeps a group at it. */
  readonly holds: readonly { readonly level: Expr; readonly stays: Expr }[];
}

function ranking(flow: Flow, props: Alert, context: Context): Ranked {
  if (hasStatefulLevels(props)) return { ...withStatefulRanks(flow, props, context), holds: [] };
  const condition = (lambda: Lambda) => translateCondition(lambda, scopeOf(flow, context));
  const tests = props.levels.map(({ name, reach }) => [condition(reach).holds, RANKS[name]] as const);
  const holds = props.levels.flatMap(({ name, reset }) =>
    reset ? { level: RANKS[name], stays: condition(reset).fails } : [],
  );
  return { flow, holds, rank: tests.reduceRight((lower, [test, rank]) => ifElse(test, rank, lower), OK) };
}

/** One row of each batch stands for it: the first at the highest level. `_when` is the time of its event. */
function summarised(flow: Flow, all: boolean): Call[] {
  const { onePoint, time } = flow.batches!;
  const chosen = onePoint
    ? []
    : [...(all ? [lib("withLowestRank")] : []), ...best("top", "_rank", 1n, flow.order)];
  const lowest = all && !onePoint ? column("_lowest") : undefined;
  return [
    ...chosen,
    mapWith({ _rank: lowest, _when: all ? time : ifElse(binary(RANK, "==", OK), time, TIME) }),
  ];
}

/** All of a batch's points are judged from the level that its group had before it, so each possibility is worked out. */
function rankedBatches({ flow: input, rank, holds }: Ranked, all: boolean, context: Context): Flow {
  const flow = input.batches!.onePoint ? input : grouped(input, context);
  const given = column("_given");
  const held = holds.reduce(
    (rest, { level, stays }) =>
      ifElse(and(binary(given, "==", level), binary(RANK, "<", level), stays), level, rest),
    RANK,
  );
  const possibilities = holds.length
    ? [...copies(4n, (nth) => ({ _given: nth })), extendKey("_given"), mapWith({ _rank: held })]
    : [];
  const rows = through(flow, [mapWith({ _rank: rank }), ...possibilities, ...summarised(flow, all)]);
  const order = [...flow.batches!.order, "_time", ...(holds.length ? ["_given"] : [])];
  return {
    ...unbatched(rows),
    order: holds.length ? order.filter((name) => name !== "_time") : order,
    grouped: flow.grouped && !flow.batches!.key.length && !holds.length,
  };
}

/** For a helper that sorts by time unless it is told otherwise. */
export const orderOf = ({ order }: Flow): Expr | undefined =>
  order.join() === "_time" ? undefined : strings(order);

export function withLevels(input: Flow, props: Alert, context: Context): Flow {
  const ranked = ranking(input, props, context);
  const { rank, holds } = ranked;
  const flow = grouped(input.batches ? rankedBatches(ranked, props.all, context) : ranked.flow, context);
  const history = [lib("withLastLevels", { node: stateNode(context), order: orderOf(flow) })];
  if (input.batches)
    return through(flow, [...history, ...(holds.length ? [lib("fromActualLevel")] : [])], { sorted: true });
  const holding = holds.map(({ level, stays }) => lib("holdLevel", { level, stays: rowFn(stays) }));
  return through(flow, [mapWith({ _rank: rank }), ...history, ...holding], { sorted: true });
}
