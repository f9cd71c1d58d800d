/** When a `query` or a `queryFlux` runs, and how one run of a task makes several of them. */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { notConverted } from "../../diagnostics/kinds/nodes.ts";
import { call, column, fn, id, imported, pipe } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { callOf, type NodeOf } from "../../pipeline/graph.ts";
import { cronTicks } from "../cron.ts";
import type { Context, Surroundings } from "../node.ts";
import { spreadBack, ticking, ticksIn, type Timing } from "../plan/timing.ts";
import { extendKey, filter, mapWith, opaque } from "../../expressions/steps.ts";
import { tickTimes, timeAt } from "../time.ts";

const MOST_QUERIES = 1000n;

/** A query's nominal time is the end of its period. */
export function scheduleOf(node: NodeOf<"query" | "queryFlux">, { script }: Surroundings): Timing {
  const { every, cron, offset, period } = node.props;
  if (!cron) return { ...spreadBack(ticking(every, -offset), period), lag: offset };
  const ticks = cronTicks(cron, script.estate.settings.timeZone, callOf(node, "cron")!.span);
  return { ...spreadBack(ticking(ticks.gap.shortest, -offset), period), grain: 1n, cron: ticks, lag: offset };
}

/** The stream of every tick in the run. With several, each has its own time in `_tick`. */
export function atEachTick(
  rowsAt: (end: Expr) => Expr,
  { range, timing, node, task }: Context,
): { rows: Expr; clock: Expr; key: string[] } {
  const { first, count } = ticksIn(range, timing.ticks!);
  const guard = timing.cron?.guard;
  const due = guard
    ? filter(
        task.define(
          `${node.name}IsDue`,
          guard,
          "InfluxDB's cron cannot say all of the script's, so the task runs more often and checks.",
        ),
      )
    : [];
  if (count === 1n) return { rows: pipe(rowsAt(timeAt(first)), ...due), clock: timeAt(first), key: [] };
  if (count > MOST_QUERIES)
    throw new Refusal(notConverted(node.span, `A run with over ${MOST_QUERIES} queries`));
  const ends = tickTimes(range, timing.ticks!);
  const at = task.define(
    `${node.name}At`,
    fn(["x"], pipe(rowsAt(id("x")), mapWith({ _tick: id("x") }), extendKey("_tick"), opaque)),
  );
  const each = fn(["x"], call(at, { x: id("x") }));
  return {
    rows: pipe(call("union", { tables: call(imported("array", "map"), { arr: ends, fn: each }) }), ...due),
    clock: column("_tick"),
    key: ["_tick"],
  };
}
