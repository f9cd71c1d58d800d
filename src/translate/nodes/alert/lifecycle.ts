/** Keeps the rows that cause an event, with the level `_before` and the time `_since` which the group has not been OK. */
import { deletionIgnored } from "../../../diagnostics/kinds/arrival.ts";
import { forcesStateChangesOnly } from "../../../estate/routes.ts";
import {
  and,
  binary,
  bool,
  column,
  duration,
  float,
  fn,
  id,
  ifElse,
  int,
  pipe,
  rowFn,
  str,
  text,
  TRUE,
} from "../../../flux/build.ts";
import type { Expr } from "../../../flux/tree.ts";
import { type Flow, through } from "../../flow/flow.ts";
import { remember } from "../../flow/memory.ts";
import type { Context } from "../../node.ts";
import { filter, lacks, lib, toText } from "../../../expressions/steps.ts";
import { type AlertProps, OK, RANK } from "./levels.ts";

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
function followed(flow: Flow, props: AlertProps, at: Expr, changesOnly: boolean, context: Context): Flow {
  const { task, node } = context;
  const length = Math.max(Number(props.history), 2);
  const flapping = props.flapping && {
    history: str("0".repeat(length)),
    low: float(props.flapping.low),
    high: float(props.flapping.high),
    share: task.define(
      `${node.name}Flapping`,
      shareOfChanges(length),
      "The weighted share of changes among a group's last levels.",
    ),
  };
  const interval = props.stateChangesOnly?.interval;
  const options = {
    at: rowFn(at),
    changesOnly: bool(changesOnly),
    repeat: interval ? duration(interval) : undefined,
    isBatch: context.node.wants === "batch" ? TRUE : undefined,
  };
  const tracked = {
    ...flow,
    rows: task.define(
      `${node.name}Levels`,
      pipe(flow.rows, lib("followLevels", { ...options, ...flapping })),
    ),
  };
  remember(tracked, lib("savedLevels", { memory: column("_memory") }), context);
  return through(tracked, filter(and(lacks("_saved"), column("_fires"))));
}

/** `at` is the time of a row's event. */
export function withEvents(flow: Flow, props: AlertProps, at: Expr, context: Context): Flow {
  const { task, node, script } = context;
  if (flow.deletions)
    context.report(
      deletionIgnored(
        node.span,
        "Kapacitor restarts the duration of its open alert, and the task lets it run on",
      ),
    );
  const changesOnly = Boolean(props.stateChangesOnly) || forcesStateChangesOnly(script.estate);
  if (props.flapping || props.stateChangesOnly?.interval)
    return followed(flow, props, at, changesOnly, context);

  const tracking = lib("trackLevels", { at: node.wants === "batch" ? rowFn(at) : undefined });
  const tracked = { ...flow, rows: task.define(`${node.name}Levels`, pipe(flow.rows, tracking)) };
  remember(
    tracked,
    ifElse(binary(RANK, "==", OK), str(""), text(toText(RANK), ",", toText(column("_since")))),
    context,
  );
  return through(
    tracked,
    filter(and(lacks("_saved"), changesOnly ? binary(RANK, "!=", column("_before")) : TRUE)),
  );
}
