/**
 * `|window().period(5m).every(1m)` sets the task's schedule, and its range. Kapacitor sends a window only if its
 * group had a point, or a barrier, in the last `every`.
 */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { emptyFirstWindow } from "../../diagnostics/kinds/arrival.ts";
import { notConverted } from "../../diagnostics/kinds/nodes.ts";
import { and, binary, column, FALSE, or, pipe, TRUE } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { NodeOf } from "../../pipeline/graph.ts";
import { type Flow, through } from "../flow/flow.ts";
import { hasGroups } from "../flow/grouping.ts";
import { grouped, groupKey, within, withOneName } from "../flow/layout.ts";
import { withFirstTime } from "../flow/memory.ts";
import type { Context, NodeTranslator } from "../node.ts";
import { needing } from "../plan/needs.ts";
import { byStamps, ceilTo, floorTo, least, most, spreadBack, ticking, ticksIn } from "../plan/timing.ts";
import { copies, drop, filter, group, lib, merged, stepsOn, TIME, toTime } from "../../expressions/steps.ts";
import { later, timeAt, truncated } from "../time.ts";
import { pointWindows } from "./window-by-point.ts";

type Props = NodeOf<"window">["props"];

const MOST_COPIES = 600n;
const isTimed = ({ period, every }: Props): boolean => period !== 0n && every !== 0n;

/** Puts each row in every window of this run whose last `span` it falls in. */
function placing(span: bigint, { timing, range, node }: Context): { tick: Expr; steps: Call[] } {
  const { every } = timing.ticks!;
  const { first, count } = ticksIn(range, timing.ticks!);
  if (count === 1n) return { tick: timeAt(first), steps: [] };
  const tick = column("_tick");
  const overlaps = ceilTo(span, every) / every;
  if (least(overlaps, count) > MOST_COPIES)
    throw new Refusal(notConverted(node.span, `A run with over ${MOST_COPIES} overlapping windows`));
  const start = overlaps <= count ? later(truncated(TIME, every), every) : timeAt(first);
  const inWindow = and(within(tick, range), binary(TIME, "<", tick), binary(TIME, ">=", later(tick, -span)));
  const placed = copies(least(overlaps, count), (nth) => ({ _tick: stepsOn(start, nth, every) }));
  return { tick, steps: span === every ? placed : [...placed, ...filter(inWindow)] };
}

function timedWindows(input: Flow, { period, every, fillPeriod }: Props, context: Context): Flow {
  const { task, node, needs, range } = context;
  const { tick, steps } = placing(most(period, every), context);
  const key = steps.length ? ["_tick"] : [];
  const began = toTime(column("_began"));
  const full = filter(fillPeriod ? binary(tick, ">", later(began, period)) : TRUE);
  const { pulses, deletions } = input;
  if (fillPeriod && needs.emptyBatches) context.report(emptyFirstWindow(node.span));
  const stream = fillPeriod ? withFirstTime(input, context) : input;
  const batches = { key, order: key, time: tick };
  const placed = {
    batches,
    clock: tick,
    order: [...key, ...stream.order.filter((name) => name !== "_tick" || !key.length)],
    grouped: stream.grouped && !key.length,
  };
  const flow: Flow = {
    ...through(stream, [...steps, ...full], placed),
    held: hasGroups(input.grouping),
    origins: undefined,
    pulses: undefined,
    deletions:
      deletions &&
      pipe(deletions, ...filter(within(TIME, { start: range.start - 1n, stop: range.stop - 1n }))),
  };
  if (period === every && !pulses) return flow;

  const inTables = grouped(flow, context);
  const rows = task.shared(`${node.name}Points`, inTables.rows);
  const inWindows = (marks: Expr): Expr => pipe(marks, ...steps, group(groupKey(flow, ...key)));
  const recent = binary(TIME, ">=", later(tick, -every));
  const isFirst = fillPeriod ? binary(later(tick, -every), "<=", later(began, period)) : FALSE;
  const alive = deletions ? pipe(rows, merged(inWindows(deletions)), lib("sinceDeletion")) : rows;
  const active = pipe(alive, ...filter(period > every ? or(recent, isFirst) : TRUE));
  const pulsed = pulses && !deletions ? [merged(pipe(inWindows(pulses), ...filter(recent)))] : [];
  const heads = task.define(`${node.name}Batches`, pipe(active, ...pulsed, lib("headsOf")));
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
    stored: undefined,
  };
}

export const window: NodeTranslator<"window"> = {
  consumes: ["period", "every", "align", "fillPeriod", "periodCount", "everyCount"],
  timing({ props, span }, [given]) {
    const input = given!;
    if (props.periodCount) return { ...input, ticks: undefined, batchBefore: input.before };
    if (!props.every)
      return { ...spreadBack(byStamps(input), props.period), ticks: undefined, batchBefore: 0n };
    if (input.cron) throw new Refusal(notConverted(span, "A window after a query on a cron schedule"));
    // Polls need not line up with windows: a window reads its own range.
    return {
      ...spreadBack(ticking(props.every, floorTo(input.complete, props.every), input.grain), props.period),
      lag: input.lag,
      waits: true,
    };
  },
  asks({ props }, { range, needs }, { timing }) {
    const { period, every, fillPeriod } = props;
    const everyPoint = needs.emptyBatches || fillPeriod || !isTimed(props) || period > every;
    const asked = { ...needing(needs, { everyPoint }), emptyBatches: false, batchTime: false };
    if (props.periodCount) return [{ range, needs: asked }];
    if (!every)
      return [{ range: { start: range.start - period, stop: range.stop }, needs: asked, byStamp: true }];
    const { first, last } = ticksIn(range, timing.ticks!);
    const hints = everyPoint || !needs.hints ? undefined : { filters: needs.hints.filters };
    return [
      {
        range: { start: first - most(period, every), stop: last },
        needs: { ...asked, hints },
        byStamp: true,
      },
    ];
  },
  translate: ({ props }, [flow], context) =>
    withOneName(
      isTimed(props) ? timedWindows(flow, props, context) : pointWindows(flow, props, context),
      context,
    ),
};
