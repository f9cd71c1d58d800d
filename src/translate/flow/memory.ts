/** Carries what a node remembers from one run to the next. Within a batch, a node starts afresh and nothing is stored. */
import { stateOutlivesBucket } from "../../diagnostics/kinds/nodes.ts";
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
  type Named,
} from "../../flux/build.ts";
import type { Assignment, Call, Expr } from "../../flux/tree.ts";
import type { Context } from "../node.ts";
import { SECOND } from "../plan/timing.ts";
import {
  drop,
  fill,
  filter,
  group,
  lacks,
  lib,
  mapWith,
  merged,
  sort,
  toText,
} from "../../expressions/steps.ts";
import { timeAt } from "../time.ts";
import { type Flow, through } from "./flow.ts";
import { grouped, groupKey, ordered } from "./layout.ts";

const MONITORING_RETENTION = 7n * 86_400n * SECOND;

/** The name under which the node's state is stored. A node with several kinds of it names each. */
export function stateNode(context: Context, part?: string): Expr {
  const { task, script, timing, interval } = context;
  task.keepsState = true;
  const isRare = (timing.cron?.gap.longest ?? interval) >= MONITORING_RETENTION;
  if (isRare && script.estate.settings.stateBucket === "_monitoring")
    context.report(stateOutlivesBucket(context.node.span));
  return str(part ? `${context.stateKey}/${part}` : context.stateKey);
}

/** The next run starts one interval later, so what is remembered is the state at that point. */
export function untilNextRun(flow: Flow, { range, interval }: Context, recalled: Expr): Call[] {
  if (range.stop - range.start <= interval || flow.clock.type !== "member") return [];
  return filter(or(recalled, binary(flow.clock, "<", timeAt(range.start + interval))));
}

/** Stores the text that `state` gives for the last row of each group. The flow is in order, with its recalled rows. */
export function remember(flow: Flow, state: Expr, context: Context, part?: string): void {
  const node = stateNode(context, part);
  const steps = [
    ...untilNextRun(flow, context, exists(column("_saved"))),
    lib("remember", { node, state: rowFn(state) }),
  ];
  context.task.save(`${context.node.name}State`, pipe(flow.rows, ...steps));
}

export interface Continuation {
  /** Columns of the recalled row, made from its text in `_saved`. */
  readonly restore?: Named;
  /** They see each group's points in order, after its recalled row if it has one. */
  readonly steps: readonly Call[];
  /** What to remember if a row, after the steps, is its group's last. */
  readonly state: Expr;
  /** Steps that come after the state is taken, and still see the recalled row. */
  readonly then?: readonly Call[];
  readonly part?: string;
}

const AFTER_LIVES = { grouped: false, sorted: false };

/** For a node that remembers one text for each group. */
export function continued(input: Flow, continuation: Continuation, context: Context): Flow {
  const { restore, steps, state, then = [], part } = continuation;
  if (input.batches) return through(ordered(input, context), [...steps, ...then]);
  const flow = grouped(input, context);
  const recalled = pipe(
    lib("recall", { node: stateNode(context, part) }),
    ...(restore ? [mapWith(restore)] : []),
  );
  const { deletions, order } = flow;
  const lives = deletions ? [merged(deletions), sort(order), lib("livesApart")] : [sort(order)];
  const rows = context.task.define(
    `${context.node.name}Tracked`,
    pipe(flow.rows, merged(recalled), ...lives, ...steps),
  );
  const tracked = through(flow, [], { rows, sorted: true, stored: undefined });

  const history = deletions ? [merged(deletions), group(groupKey(flow)), sort(order)] : [];
  remember(
    through(tracked, history),
    deletions ? ifElse(exists(column("_deleted")), str(""), state) : state,
    context,
    part,
  );
  return through(tracked, [...then, ...filter(lacks("_saved"))], deletions && AFTER_LIVES);
}

export interface Carriage {
  /** How many of each group's last rows the next run needs, and which of their columns. */
  readonly count: bigint;
  readonly columns: Expr;
  /** They see each group's carried rows, which have an `_age` below 0, and then its points. What they give is carried. */
  readonly steps?: readonly Call[];
}

/** For a node that needs a group's last few rows as they were, whatever their types. The carried rows stay in. */
export function carried(input: Flow, { count, columns, steps = [] }: Carriage, context: Context): Flow {
  if (input.batches || !count) return through(ordered(input, context), steps);
  const flow = grouped(input, context);
  const node = stateNode(context);
  const { deletions } = flow;
  const order = ["_age", ...flow.order];
  const inOrder = [fill("_age", int(0)), sort(order)];
  const recalled = lib("recallRows", { node });
  const lives = deletions ? [merged(deletions), ...inOrder, lib("livesApart")] : inOrder;
  const rows = context.task.define(
    `${context.node.name}Tracked`,
    pipe(flow.rows, merged(recalled), ...lives, ...steps),
  );

  const marks = deletions && pipe(recalled, ...filter(exists(column("_deleted"))), merged(deletions));
  const history = marks ? [merged(marks), group(groupKey(flow)), ...inOrder] : [];
  const kept = [
    ...history,
    ...untilNextRun(flow, context, isCarried),
    lib("rememberRows", { node, n: int(count), columns }),
  ];
  context.task.save(`${context.node.name}State`, pipe(rows, ...kept));
  return through(flow, [], { rows, sorted: true, stored: undefined, ...(deletions && AFTER_LIVES) });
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
