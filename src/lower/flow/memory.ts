/** Carries what a node remembers from one run to the next. Within a batch, a node starts afresh and nothing is stored. */
import { stateOutlivesBucket } from "../../diagnostics/kinds/nodes.ts";
import { drop, fill, filter, group, lacks, lib, merged, sort, toText } from "../../expressions/steps.ts";
import {
  binary,
  column,
  exists,
  fn,
  ifElse,
  int,
  not,
  or,
  pipe,
  rowFn,
  str,
  TRUE,
} from "../../flux/build.ts";
import type { Assignment, Call, Expr } from "../../flux/tree.ts";
import { SECOND } from "../../parse/duration.ts";
import { longestGap } from "../../plan/plan.ts";
import type { Context } from "../context.ts";
import { later, NEXT_SINCE } from "../time.ts";
import { type Flow, through } from "./flow.ts";
import { grouped, groupKey, ordered, orderOf } from "./layout.ts";
import { packing } from "./packing.ts";

const MONITORING_RETENTION = 7n * 86_400n * SECOND;

/** The name under which the step's state is stored. One with several kinds of it names each. */
export function stateNode({ script, plan, stateKey, node, report }: Context, part?: string): Expr {
  if (
    longestGap(plan.schedule) >= MONITORING_RETENTION &&
    script.estate.settings.stateBucket === "_monitoring"
  )
    report(stateOutlivesBucket(node.span));
  return str(part ? `${stateKey}/${part}` : stateKey);
}

/** Whether the next run goes through some of this one's rows again. */
export const overlapsNextRun = ({ range, plan }: Context): boolean =>
  range.start < range.stop || plan.late?.treatment === "rewrite";

/** What is remembered is the state at the point from which the next run goes on. */
const isBeforeNextRun = ({ clock }: Flow, { range }: Context): Expr =>
  binary(clock, "<", later(NEXT_SINCE, range.start));

/** For `remember`, where not every row counts. */
export const counting = (flow: Flow, context: Context): Expr | undefined =>
  overlapsNextRun(context) ? rowFn(isBeforeNextRun(flow, context)) : undefined;

interface Memory {
  /** The text to remember if a row is its group's last. */
  readonly state: Expr;
  readonly part?: string;
  /** Steps that only what is remembered goes through. */
  readonly history?: readonly Call[];
  /** Which rows go on. Unless given, all but the recalled ones. */
  readonly passes?: Expr;
}

/** Saves the state of a flow that is in order, with its recalled rows. */
export function remembered(
  flow: Flow,
  { state, part, history = [], passes }: Memory,
  context: Context,
): Flow {
  const { code, node } = context;
  const args = { node: stateNode(context, part), state: rowFn(state), counts: counting(flow, context) };
  if (!history.length) return through(flow, [lib("remember", { ...args, passes: passes && rowFn(passes) })]);
  const rows = code.shared(`${node.name}Tracked`, flow.rows);
  code.save(`${node.name}State`, pipe(rows, ...history, lib("remember", args)));
  return through({ ...flow, rows }, filter(passes ?? lacks("_saved")));
}

export interface Continuation {
  /** They see each group's points in order, after its recalled row if it has one. That has its text in `_saved`. */
  readonly steps: readonly Call[];
  /** What to remember if a row, after the steps, is its group's last. */
  readonly state: Expr;
  /** Steps that come after the state is taken. */
  readonly then?: readonly Call[];
  readonly part?: string;
}

const AFTER_LIVES = { grouped: false, sorted: false };

/** For a node that remembers one text for each group. */
export function continued(input: Flow, continuation: Continuation, context: Context): Flow {
  const { steps, state, then = [], part } = continuation;
  if (input.batches) return through(ordered(input, context), [...steps, ...then]);
  const flow = grouped(input, context);
  const node = stateNode(context, part);
  const { deletions, order } = flow;
  const resuming = deletions
    ? [merged(lib("recall", { node })), merged(deletions), sort(order), lib("livesApart")]
    : [lib("resumed", { node, order: orderOf(flow, context) })];
  const tracked = remembered(
    through(flow, [...resuming, ...steps], { sorted: true }),
    {
      state: deletions ? ifElse(exists(column("_deleted")), str(""), state) : state,
      part,
      history: deletions && [merged(deletions), group(groupKey(flow)), sort(order)],
    },
    context,
  );
  return through(tracked, then, deletions && AFTER_LIVES);
}

export interface Carriage {
  /** How many of each group's last rows the next run needs, and which of their columns. */
  readonly count: bigint;
  readonly columns: Expr;
  /** They see each group's carried rows, which have an `_age` below 0, and then its points. What they give is carried. */
  readonly steps?: readonly Call[];
  /** The columns that are packed in this run's points, and so must be in the carried rows. */
  readonly packed?: readonly string[];
}

/** For a node that needs a group's last few rows as they were, whatever their types. The carried rows stay in. */
export function withLastRows(
  input: Flow,
  { count, columns, steps = [], packed = [] }: Carriage,
  context: Context,
): Flow {
  if (input.batches || !count) return through(ordered(input, context), steps);
  const flow = grouped(input, context);
  const node = stateNode(context);
  const { deletions } = flow;
  const order = ["_age", ...flow.order];
  const inOrder = [fill("_age", int(0)), sort(order)];
  const recalled = pipe(lib("recallRows", { node }), ...packing(packed));
  const lives = deletions ? [merged(deletions), ...inOrder, lib("livesApart")] : inOrder;
  const rows = context.code.define(
    `${context.node.name}Tracked`,
    pipe(flow.rows, merged(recalled), ...lives, ...steps),
  );

  const marks = deletions && pipe(recalled, ...filter(exists(column("_deleted"))), merged(deletions));
  const history = marks ? [merged(marks), group(groupKey(flow)), ...inOrder] : [];
  const kept = [
    ...history,
    ...filter(overlapsNextRun(context) ? or(isCarried, isBeforeNextRun(flow, context)) : TRUE),
    lib("rememberRows", { node, n: int(count), columns }),
  ];
  context.code.save(`${context.node.name}State`, pipe(rows, ...kept));
  return through(flow, [], { rows, sorted: true, ...(deletions && AFTER_LIVES) });
}

export const isCarried = binary(column("_age"), "<", int(0));
export const withoutCarried = (flow: Flow): Flow =>
  flow.batches ? flow : through(flow, [...filter(or(lacks("_age"), not(isCarried))), drop("_age", "_at")]);

export const MEMORY: Expr = { type: "identifier", name: "memory" };

/** Gives each row the `_memory` that `next` makes of the row `r` and of `memory`, which starts as "". */
export const scan = (next: Expr, locals: readonly Assignment[] = []): Call =>
  lib("scanned", { step: fn(["r", "memory"], next, locals) });

/** Gives each row `_began`: when its group's first point ever came, as an int. */
export const withFirstTime = (flow: Flow, context: Context): Flow =>
  continued(flow, { steps: [lib("withFirstTime")], state: toText(column("_began")) }, context);
