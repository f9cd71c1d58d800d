/**
 * `|window().period(5m).every(1m)` sets the task's schedule, and its range. Kapacitor sends a window only if its
 * group had a point, or a barrier, in the last `every`.
 */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { emptyFirstWindow } from "../../diagnostics/kinds/arrival.ts";
import { notConverted } from "../../diagnostics/kinds/nodes.ts";
import {
  drop,
  filter,
  group,
  lib,
  mapWith,
  merged,
  stepsOn,
  TIME,
  toInt,
  toTime,
} from "../../expressions/steps.ts";
import { and, binary, call, column, FALSE, imported, int, or, pipe, TRUE } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { OperatorOf } from "../../plan/operators.ts";
import { ceilTo, least } from "../../plan/timing.ts";
import type { Context, Lowering } from "../context.ts";
import { type Flow, through } from "../flow/flow.ts";
import { groupedAlsoBy } from "../flow/grouping.ts";
import { grouped, groupKey, ordered, unbatched, withOneName } from "../flow/layout.ts";
import { withFirstTime } from "../flow/memory.ts";
import {
  everyOf,
  later,
  ownTicks,
  periodBefore,
  TASK_EVERY,
  truncated,
  usualTicks,
  within,
} from "../time.ts";

type Props = OperatorOf<"window">;

const MOST_COPIES = 600n;
const TICK = column("_tick");

/** A run with few windows goes through those. With many, it is cheaper to copy each point to the ones that it is in. */
function goesByWindows({ period, every }: Props, context: Context): boolean {
  const overlaps = ceilTo(period.value, every) / every;
  if (least(overlaps, usualTicks(context)) > MOST_COPIES)
    throw new Refusal(notConverted(context.node.span, `A run with over ${MOST_COPIES} overlapping windows`));
  return overlaps > 1n && usualTicks(context) <= 3n * overlaps;
}

/** Puts each row in every window of this run that it falls in, or else in the next to end. */
function placing(props: Props, context: Context): Call[] {
  const period = context.code.argument(props.period);
  if (goesByWindows(props, context))
    return [lib("windows", { period, every: period, ticks: ownTicks(context) })];
  const every = everyOf(props.every, context);
  const next = call(imported("date", "add"), { d: every, to: truncated(TIME, props.every, every) });
  if (props.period.value <= props.every) return [mapWith({ _tick: next })];
  const count = binary(binary(toInt(period), "/", toInt(every)), "+", int(1));
  return [
    lib("copied", { values: lib("numbersBelow", { count }) }),
    mapWith({ _tick: stepsOn(next, toInt(column("_copy")), props.every) }),
    ...filter(
      and(within(TICK, context.range), binary(TIME, ">=", periodBefore(TICK, props.period, context))),
    ),
  ];
}

function timedWindows(input: Flow, props: Props, context: Context): Flow {
  const { code, node, needs, range } = context;
  const { every, fillPeriod } = props;
  const [period, tick, key] = [props.period.value, TICK, ["_tick"]];
  const filled = call(imported("date", "add"), {
    d: code.argument(props.period),
    to: toTime(column("_began")),
  });
  const full = filter(fillPeriod ? binary(tick, ">", filled) : TRUE);
  const { pulses, deletions } = input;
  if (fillPeriod && needs.emptyBatches) context.report(emptyFirstWindow(node.span));
  const stream = fillPeriod ? withFirstTime(input, context) : input;
  const batches = { key, order: key, time: tick };
  const placed = {
    batches,
    clock: tick,
    order: [...key, ...stream.order.filter((name) => name !== "_tick")],
    grouped: false,
  };
  if (!fillPeriod && !pulses && goesByWindows(props, context)) {
    const step = everyOf(every, context);
    const args = {
      period: code.argument(props.period),
      every: step === TASK_EVERY ? undefined : step,
      ticks: ownTicks(context),
    };
    const sorted = placed.order.join() === "_tick,_time";
    return through(grouped(stream, context), [lib("windows", args)], { ...placed, grouped: true, sorted });
  }

  const steps = placing(props, context);
  const flow: Flow = {
    ...through(stream, [...steps, ...full], placed),
    pulses: undefined,
    deletions:
      deletions &&
      pipe(deletions, ...filter(within(TIME, { start: range.start - 1n, stop: range.stop - 1n }))),
  };
  if (period === every && !pulses) return flow;

  const inTables = grouped(flow, context);
  const rows = code.shared(`${node.name}Points`, inTables.rows);
  const inWindows = (marks: Expr): Expr => pipe(marks, ...steps, group(groupKey(flow, ...key)));
  const recent = binary(TIME, ">=", later(tick, -every));
  const isFirst = fillPeriod ? binary(later(tick, -every), "<=", filled) : FALSE;
  const alive = deletions ? pipe(rows, merged(inWindows(deletions)), lib("sinceDeletion")) : rows;
  const active = pipe(alive, ...filter(period > every ? or(recent, isFirst) : TRUE));
  const pulsed = pulses && !deletions ? [merged(pipe(inWindows(pulses), ...filter(recent)))] : [];
  const heads = code.define(`${node.name}Batches`, pipe(active, ...pulsed, lib("headsOf")));
  const points =
    period > every
      ? [lib("onlyHeaded", { heads })]
      : filter(period < every ? binary(TIME, ">=", later(tick, -period)) : TRUE);
  const hasEmpty = needs.emptyBatches && (period < every || pulsed.length > 0);
  return {
    ...inTables,
    rows: pipe(alive, ...points, ...(deletions ? [drop("_deleted")] : [])),
    batches: { ...batches, heads: hasEmpty ? heads : undefined },
    sorted:
      !deletions &&
      (period > every
        ? flow.order.at(-1) === "_time" && flow.order.length === key.length + 1
        : inTables.sorted),
  };
}

export const window: Lowering<"window"> = (props, [flow], context) =>
  withOneName(timedWindows(flow, props, context), context);

export const unbatch: Lowering<"unbatch"> = (_operator, [flow], context) => {
  const points = { ...unbatched(ordered(flow, context)), distinctTimes: false };
  // A batch is grouped by all its tags, those that `default` gave it too.
  const added = [...(flow.batches?.ownTags?.keys() ?? [])];
  return added.length ? groupedAlsoBy(points, added, context) : points;
};
