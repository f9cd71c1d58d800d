/** Evaluates a lambda over a flow. `sigma`, `count` and `spread` get their memory here. */
import { sharedMemory } from "../../diagnostics/kinds/arrival.ts";
import {
  type LambdaScope,
  type StatefulCall,
  statefulCalls,
  translateStatefulCall,
} from "../../expressions/lambdas/index.ts";
import { duplicate, extendKey, lib, toInt } from "../../expressions/steps.ts";
import { joined } from "../../expressions/templates/index.ts";
import {
  and,
  assign,
  binary,
  call,
  column,
  exists,
  id,
  ifElse,
  imported,
  int,
  str,
  TRUE,
} from "../../flux/build.ts";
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
const memoryOf = (memory: Expr, index: number): Expr =>
  ifElse(binary(memory, "==", str("")), str(""), {
    type: "index",
    array: call(imported("strings", "split"), { v: memory, t: str("|") }),
    index: int(index),
  });

function resultOf({ name }: StatefulCall, memory: Expr): Expr {
  const value = lib("memoryPart", { memory, index: int(0) });
  return name === "count" ? toInt(value) : value;
}

export interface Evaluation {
  /** Tells the node's lambdas apart, in their stored state and their columns. */
  readonly part?: string;
  /** Whether Kapacitor keeps one memory for all groups. */
  readonly acrossGroups?: boolean;
  /** Where Kapacitor does not evaluate the lambda for every point: for which it does. */
  readonly when?: Expr;
  readonly scope?: LambdaScope;
}

/** The scope in which to translate a lambda, and the flow with the columns that this takes. */
export function withLambdaMemory(
  flow: Flow,
  lambda: Lambda,
  context: Context,
  evaluation: Evaluation = {},
): { flow: Flow; scope: LambdaScope } {
  const { part = "lambda", when = TRUE, scope = scopeOf(flow, context) } = evaluation;
  const calls = statefulCalls(lambda);
  if (!calls.length) return { flow, scope };

  const locals: Assignment[] = [];
  const after = (index: number): Expr => id(locals[index]!.name);
  const stepScope: LambdaScope = { ...scope, stateful: (each) => resultOf(each, after(each.index)) };
  for (const each of calls) {
    const sharers = calls.filter(({ memory }) => memory === each.memory);
    const earlier = sharers.findLast(({ index }) => index < each.index);
    const before = earlier ? after(earlier.index) : memoryOf(MEMORY, sharers.at(-1)!.index);
    const { reached, argument } = translateStatefulCall(lambda, each, stepScope);
    const next = ifElse(and(when, reached), lib(NEXT[each.name], { memory: before, x: argument }), before);
    locals.push(
      assign(context.code.name(`${each.name}Memory`), ifElse(exists(column("_saved")), str(""), next)),
    );
  }
  const all = joined(
    calls.map(({ index }) => after(index)),
    "|",
  );
  const kept = `_${part}Memory`;
  const steps = [
    scan(ifElse(exists(column("_saved")), column("_saved"), all), locals),
    duplicate("_memory", kept),
  ];

  const { grouping } = flow;
  const isShared =
    (evaluation.acrossGroups || calls.some((each) => each.acrossGroups)) && hasGroups(grouping);
  if (isShared) context.report(sharedMemory(lambda.span));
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
  return {
    flow: { ...back },
    scope: { ...scope, stateful: (each) => resultOf(each, memoryOf(column(kept), each.index)) },
  };
}
