/** How each point, or one row for each batch, gets its level. */
import { translateCondition } from "../../expressions/lambdas/index.ts";
import { copies, extendKey, lib, mapWith, TIME } from "../../expressions/steps.ts";
import { and, binary, column, ifElse, rowFn } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { Lambda } from "../../parse/expression.ts";
import type { Alert, Level } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import { type Flow, through } from "../flow/flow.ts";
import { grouped, unbatched } from "../flow/layout.ts";
import { best } from "../flow/selectors.ts";
import { scopeOf } from "../flow/view.ts";
import { OK, RANK, RANKS } from "./ranks.ts";
import { hasStatefulLevels, withStatefulRanks } from "./stateful-levels.ts";

/** From the highest level down. */
export type Tests = readonly (readonly [Level["name"], Expr])[];

export interface Levels {
  /** In a table for each group. */
  readonly flow: Flow;
  /** Absent if the rows have their level already, in `_rank`. */
  readonly tests?: Tests;
  /** Steps that keep a group at the level that it had. They see its ranked rows in order. */
  readonly resets: readonly Call[];
  /** The time of a row's event. */
  readonly at: Expr;
}

/** For a level with a reset: whether a row keeps a group at it. */
interface Hold {
  readonly level: Expr;
  readonly stays: Expr;
}

export const rankOf = (tests: Tests): Expr =>
  tests.reduceRight((lower, [name, test]) => ifElse(test, RANKS[name], lower), OK);

/** One row of each batch stands for it: the first at the highest level. */
function summarised(flow: Flow, all: boolean): Call[] {
  if (flow.batches!.onePoint) return [];
  const first = best("top", "_rank", 1n, flow.order);
  return all ? [lib("withLowestRank"), ...first, mapWith({ _rank: column("_lowest") })] : first;
}

/** All of a batch's points are judged from the level that its group had before it, so each possibility is worked out. */
function possibilities(holds: readonly Hold[]): Call[] {
  const given = column("_given");
  const held = holds.reduce(
    (rest, { level, stays }) =>
      ifElse(and(binary(given, "==", level), binary(RANK, "<", level), stays), level, rest),
    RANK,
  );
  return holds.length
    ? [...copies(4n, (nth) => ({ _given: nth })), extendKey("_given"), mapWith({ _rank: held })]
    : [];
}

function batchesAsRows(flow: Flow, steps: readonly Call[], hasHolds: boolean): Flow {
  const { order, key } = flow.batches!;
  return {
    ...unbatched(through(flow, steps)),
    order: hasHolds ? [...order.filter((name) => name !== "_time"), "_given"] : [...order, "_time"],
    grouped: flow.grouped && !key.length && !hasHolds,
  };
}

function conditions(flow: Flow, { levels }: Alert, context: Context): { tests: Tests; holds: Hold[] } {
  const condition = (lambda: Lambda) => translateCondition(lambda, scopeOf(flow, context));
  return {
    tests: levels.map(({ name, reach }) => [name, condition(reach).surelyHolds]),
    holds: levels.flatMap(({ name, reset }) =>
      reset ? { level: RANKS[name], stays: condition(reset).fails } : [],
    ),
  };
}

export function levelsOf(input: Flow, props: Alert, context: Context): Levels {
  const stateful = hasStatefulLevels(props) ? withStatefulRanks(input, props, context) : undefined;
  const { tests, holds } = stateful ? { tests: undefined, holds: [] } : conditions(input, props, context);
  const ranking = mapWith({ _rank: stateful?.rank ?? rankOf(tests!) });
  const given = stateful?.flow ?? input;
  if (!input.batches) {
    const resets = holds.map(({ level, stays }) => lib("holdLevel", { level, stays: rowFn(stays) }));
    return { flow: through(grouped(given, context), tests ? [] : [ranking]), tests, resets, at: TIME };
  }

  const { onePoint, time } = given.batches!;
  const at = props.all ? time : ifElse(binary(RANK, "==", OK), time, TIME);
  if (onePoint && tests && !holds.length)
    return { flow: grouped(batchesAsRows(given, [], false), context), tests, resets: [], at };
  const flow = onePoint ? given : grouped(given, context);
  const steps = [ranking, ...possibilities(holds), ...summarised(flow, props.all)];
  return {
    flow: grouped(batchesAsRows(flow, steps, holds.length > 0), context),
    resets: holds.length ? [lib("fromActualLevel")] : [],
    at,
  };
}
