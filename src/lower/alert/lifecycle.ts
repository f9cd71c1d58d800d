/** Keeps the rows that cause an event, with the level `_before` each and its `_duration`. */
import { deletionIgnored } from "../../diagnostics/kinds/arrival.ts";
import { filter, lacks, lib, mapWith, toInt } from "../../expressions/steps.ts";
import {
  and,
  binary,
  bool,
  column,
  duration,
  float,
  fn,
  id,
  int,
  rowFn,
  str,
  TRUE,
} from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Alert } from "../../plan/operators.ts";
import type { Context } from "../context.ts";
import { type Flow, through } from "../flow/flow.ts";
import { overlapsNextRun, remembered, stateNode } from "../flow/memory.ts";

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
function followed(flow: Flow, props: Alert, at: Expr, context: Context): Flow {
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
    at: rowFn(at),
    changesOnly: bool(props.changesOnly),
    repeat: props.repeat ? duration(props.repeat) : undefined,
    isBatch: context.takes === "batch" ? TRUE : undefined,
  };
  const tracked = remembered(
    through(flow, [lib("followLevels", { ...options, ...flapping })]),
    { state: lib("savedLevels", { memory: column("_memory") }) },
    context,
  );
  const lasted = lib("durationSince", { since: column("_since"), at: toInt(at) });
  return through(tracked, [
    ...filter(and(lacks("_saved"), column("_fires"))),
    mapWith({ _duration: lasted }),
  ]);
}

/** `at` is the time of a row's event. */
export function withEvents(flow: Flow, props: Alert, at: Expr, context: Context): Flow {
  const { node, takes } = context;
  if (flow.deletions)
    context.report(
      deletionIgnored(
        node.span,
        "Kapacitor restarts the duration of its open alert, and the task lets it run on",
      ),
    );
  if (props.flapping || props.repeat || overlapsNextRun(context)) return followed(flow, props, at, context);
  const args = {
    node: stateNode(context),
    stateChangesOnly: props.changesOnly ? TRUE : undefined,
    at: takes === "batch" ? rowFn(at) : undefined,
  };
  return through(flow, [lib("trackLevels", args)]);
}
