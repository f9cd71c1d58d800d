/** Evaluates a lambda over a flow. `sigma`, `count` and `spread` get their memory here. */
import type { Span } from "../../diagnostics/diagnostic.ts";
import { sharedMemory } from "../../diagnostics/kinds/arrival.ts";
import {
  type LambdaScope,
  type StatefulCall,
  statefulCalls,
  translateStatefulCall,
} from "../../expressions/lambdas/index.ts";
import { extendKey, lib, toInt } from "../../expressions/steps.ts";
import { joined } from "../../expressions/templates/index.ts";
import { and, assign, column, id, ifElse, int, TRUE } from "../../flux/build.ts";
import type { Assignment, Expr } from "../../flux/tree.ts";
import type { Lambda } from "../../parse/expression.ts";
import type { Context } from "../context.ts";
import { type Flow, through } from "./flow.ts";
import { hasGroups } from "./grouping.ts";
import { unbatched } from "./layout.ts";
import { continued, MEMORY, scan } from "./memory.ts";
import { labellingGroups } from "./merging.ts";
import { scopeOf } from "./view.ts";

const NEXT = { count: "nextCount", sigma: "nextSigma", spread: "nextSpread" };

/** A lambda's memory is that of each of its calls, with `|` between them. */
const memoryOf = (memory: Expr, index: number, calls: number): Expr =>
  calls === 1 ? memory : lib("callMemory", { memory, index: int(index) });

function resultOf({ name }: StatefulCall, memory: Expr): Expr {
  const value = lib("memoryPart", { memory, index: int(0) });
  return name === "count" ? toInt(value) : value;
}

export interface Evaluation {
  /** Tells the node's lambdas apart, in their stored state and their columns. */
  readonly part?: string;
  /** Whether Kapacitor keeps one memory for all groups. */
  readonly acrossGroups?: boolean;
  readonly scope?: LambdaScope;
}

interface Turn {
  /** The lambda's memory so far. */
  readonly memory: Expr;
  /** Whether Kapacitor evaluates it for the row. */
  readonly when: Expr;
  readonly scope: LambdaScope;
  /** Gets the statements that this takes. */
  readonly locals: Assignment[];
}

/** One evaluation within a scan: the memory after it, and the scope in which the lambda has its result. */
export function evaluatedOnce(
  lambda: Lambda,
  turn: Turn,
  { code }: Context,
): { memory: Expr; scope: LambdaScope } {
  const calls = statefulCalls(lambda);
  const after: Expr[] = [];
  const scope: LambdaScope = { ...turn.scope, stateful: (each) => resultOf(each, after[each.index]!) };
  for (const each of calls) {
    const sharers = calls.filter(({ memory }) => memory === each.memory);
    const earlier = sharers.findLast(({ index }) => index < each.index);
    const before = earlier
      ? after[earlier.index]!
      : memoryOf(turn.memory, sharers.at(-1)!.index, calls.length);
    const { reached, argument } = translateStatefulCall(lambda, each, scope);
    const next = ifElse(
      and(turn.when, reached),
      lib(NEXT[each.name], { memory: before, x: argument }),
      before,
    );
    const name = code.name(`${each.name}Memory`);
    turn.locals.push(assign(name, next));
    after.push(id(name));
  }
  return { memory: joined(after, "|"), scope };
}

interface Scan {
  /** The memory after a point. */
  readonly next: Expr;
  readonly locals: readonly Assignment[];
  readonly part: string;
  /** Whether all groups have one memory. */
  readonly isShared: boolean;
  readonly span: Span;
}

/** Gives each point the `memory` after it, and carries the last over to the next run. */
export function scannedWith(flow: Flow, given: Scan, context: Context): { flow: Flow; memory: Expr } {
  const { next, locals, part, span } = given;
  const steps = [scan(next, locals)];
  const { grouping } = flow;
  const isShared = given.isShared && hasGroups(grouping);
  if (isShared) context.report(sharedMemory(span));
  // Kapacitor takes a whole batch at a time, in the order of their groups.
  const byBatch = isShared && flow.batches && { order: [...flow.batches.order, "_group", ...flow.order] };
  const stream = unbatched(byBatch ? through(flow, [labellingGroups(flow)], byBatch) : flow);
  const owner = isShared
    ? { ...stream, grouping: { names: [], byMeasurement: false }, grouped: false, deletions: undefined }
    : stream;
  const result = continued(owner, { steps, state: column("_memory"), part }, context);
  const key = flow.batches?.key ?? [];
  const back = isShared
    ? {
        ...flow,
        rows: result.rows,
        grouping: { ...grouping, nullKeys: true },
        grouped: false,
        sorted: false,
        tagsInKey: false,
      }
    : through({ ...result, batches: flow.batches }, key.length && result.grouped ? [extendKey(...key)] : []);
  return { flow: back, memory: column("_memory") };
}

/** The scope in which to translate a lambda, and the flow with the column that this takes. The next lambda reuses it. */
export function withLambdaMemory(
  input: Flow,
  lambda: Lambda,
  context: Context,
  { part = "lambda", acrossGroups, scope = scopeOf(input, context) }: Evaluation = {},
): { flow: Flow; scope: LambdaScope } {
  const calls = statefulCalls(lambda);
  if (!calls.length) return { flow: input, scope };
  const locals: Assignment[] = [];
  const { memory } = evaluatedOnce(lambda, { memory: MEMORY, when: TRUE, scope, locals }, context);
  const next = calls.length > 1 ? memory : locals.pop()!.value;
  const isShared = Boolean(acrossGroups) || calls.some((each) => each.acrossGroups);
  const { flow, memory: after } = scannedWith(
    input,
    { next, locals, part, isShared, span: lambda.span },
    context,
  );
  return {
    flow,
    scope: { ...scope, stateful: (each) => resultOf(each, memoryOf(after, each.index, calls.length)) },
  };
}
