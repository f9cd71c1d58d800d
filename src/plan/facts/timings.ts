/** When each operator's output is known, from when its inputs' are. */
import { Refusal, type Report } from "../../diagnostics/diagnostic.ts";
import {
  countedTogether,
  countOfCount,
  joinAcrossRuns,
  joinOfIntervals,
  pointsOutOfOrder,
  wideTolerance,
} from "../../diagnostics/kinds/arrival.ts";
import { mixedSchedules, notConverted } from "../../diagnostics/kinds/nodes.ts";
import { SECOND } from "../../parse/duration.ts";
import { ancestry, isSelector, type Operation, type OperatorOf, type QuerySchedule } from "../operators.ts";
import {
  byStamps,
  fallsOn,
  fitsRuns,
  floorTo,
  lcm,
  least,
  most,
  POLLED,
  spreadBack,
  ticking,
  type Timing,
  together,
} from "../timing.ts";

export interface Pacing {
  /** How often a bare stream is polled. */
  readonly poll: bigint;
  readonly report: Report;
}

/** A wait of up to this is no more than polling may cost anyway. */
const PATIENCE = 60n * SECOND;

/** A query's nominal time is the end of its period. */
function queried({ every, cron, offset, period }: QuerySchedule): Timing {
  const timing = { ...spreadBack(ticking(cron?.grid.every ?? every, -offset), period.value), lag: offset };
  return cron ? { ...timing, grain: 1n, cron } : timing;
}

function retimed({ truncate, round }: OperatorOf<"retime">, input: Timing, poll: bigint): Timing {
  return [
    { step: truncate, before: truncate, after: 0n },
    { step: round, before: round / 2n, after: round / 2n },
  ].reduce((timing, { step, before, after }) => {
    const spread = { ...timing, before: timing.before + before, after: timing.after + after };
    return step > 0n && fitsRuns(timing, step, poll)
      ? { ...spread, grain: lcm(timing.grain, step) }
      : { ...spread, complete: timing.complete - before };
  }, input);
}

/** Messages that come at ticks are gathered within each tick. Others are gathered by their rounded stamps. */
function gathered(input: Timing, tolerance: bigint, poll: bigint): Timing {
  const half = (tolerance + 1n) / 2n;
  if (input.ticks) {
    if (!tolerance || fallsOn(input, tolerance)) return input;
    return {
      ...input,
      before: input.before + half,
      after: input.after + half,
      batchBefore: input.batchBefore + half,
      complete: input.complete - half,
    };
  }
  const stamps = byStamps(input);
  if (!tolerance) return stamps;
  const aligned = stamps.grain % tolerance === 0n || fitsRuns(stamps, tolerance, poll);
  const ready = aligned ? floorTo(stamps.complete - half, tolerance) + tolerance : stamps.complete - half;
  return { ...stamps, grain: aligned ? lcm(stamps.grain, tolerance) : stamps.grain, ready, complete: ready };
}

/** On a stream, the points of one time count as a batch. */
function reduced({ takes }: Operation, input: Timing, keepsTimes: boolean): Timing {
  if (takes === "stream")
    return { ...(input.ticks ? input : byStamps(input)), batchBefore: input.ticks ? input.before : 0n };
  return keepsTimes
    ? input
    : { ...input, before: input.batchBefore, complete: input.complete + input.before - input.batchBefore };
}

/** A task gathers within one tick, or else waits for all that its tolerance can take in. */
function checkTolerance(
  { node, takes, operator }: Operation,
  tolerance: bigint,
  inputs: readonly Timing[],
  { poll, report }: Pacing,
): void {
  const paces = inputs.map(({ ticks, cron }) => cron?.gap.shortest ?? ticks?.every ?? most(poll, PATIENCE));
  if (tolerance <= least(...paces)) return;
  const waits = takes === "stream" && !together(inputs).ticks;
  // On a bare stream, only a join is quicker in Kapacitor.
  if (operator.kind === "join" || (takes === "stream" && !waits)) report(wideTolerance(node.span, waits));
}

function joined(
  { tolerance, picksTimes }: OperatorOf<"join">,
  { takes, node }: Operation,
  inputs: readonly Timing[],
  { poll, report }: Pacing,
): Timing {
  const all = together(inputs);
  if (takes === "batch" && new Set(inputs.map(({ batchBefore }) => batchBefore > 0n)).size > 1)
    report(joinOfIntervals(node.span));
  if (takes === "batch" && !all.ticks) {
    // Batches that are out of step meet by their own times, not by their points'.
    const timing = gathered({ ...all, before: 0n, after: 0n, complete: all.ready }, tolerance, poll);
    const before = all.before + tolerance;
    return { ...timing, before, complete: timing.complete - before };
  }
  if (takes === "batch" || !all.ticks) return gathered(all, tolerance, poll);
  // Points that keep times of their own may have partners from another tick. They meet by their stamps if that
  // costs no delay, and else only within a tick.
  const isUneven = new Set(inputs.map(({ before, after }) => `${before} ${after}`)).size > 1;
  if (all.before <= all.ticks.every) return gathered(isUneven ? byStamps(all) : all, tolerance, poll);
  if (isUneven || picksTimes) report(joinAcrossRuns(node.span));
  return gathered(all, tolerance, poll);
}

function timingFrom(operation: Operation, inputs: readonly Timing[], pacing: Pacing): Timing {
  const { operator, node, takes } = operation;
  const [input = POLLED] = inputs;
  if ("tolerance" in operator) checkTolerance(operation, operator.tolerance, inputs, pacing);
  switch (operator.kind) {
    case "refuse":
      throw new Refusal(operator.diagnostic);
    case "query": {
      const timing = queried(operator);
      const every = operator.groupBy.time?.every;
      return every ? { ...spreadBack(timing, every), batchBefore: timing.before + every } : timing;
    }
    case "fluxQuery":
      return { ...queried(operator), batchBefore: operator.period.value };
    case "retime":
      return retimed(operator, input, pacing.poll);
    case "shift": {
      const { ticks, ready, complete, lag } = input;
      const by = operator.by.value;
      const moved = ticks && { ...ticks, at: ticks.at + by };
      return { ...input, ticks: moved, ready: ready + by, complete: complete + by, lag: lag - by };
    }
    case "window": {
      if (input.cron) throw new Refusal(notConverted(node.span, "A window after a query on a cron schedule"));
      // Polls need not line up with windows: a window reads its own range.
      const ticks = ticking(operator.every, floorTo(input.complete, operator.every), input.grain);
      return { ...spreadBack(ticks, operator.period.value), lag: input.lag, waits: true };
    }
    case "pointWindow":
      return operator.periodCount
        ? { ...input, ticks: undefined, batchBefore: input.before }
        : { ...spreadBack(byStamps(input), operator.period), ticks: undefined, batchBefore: 0n };
    case "unbatch":
      if (input.ticks && input.before > input.ticks.every && operator.feedsTimed)
        pacing.report(pointsOutOfOrder(node.span));
      return input;
    case "aggregate":
      return reduced(operation, input, operator.usePointTimes && isSelector(operator.fn));
    case "rank":
      return reduced(operation, input, operator.usePointTimes);
    case "forecast": {
      const timing = reduced(operation, input, true);
      return { ...timing, after: timing.after + operator.count * operator.interval };
    }
    case "count":
      if (input.cron) throw new Refusal(mixedSchedules(node.span));
      if (input.ticks && operator.interval % input.grain !== 0n) pacing.report(countedTogether(node.span));
      if ([...ancestry(operation.inputs[0]!)].some((each) => each.operator.kind === "count"))
        pacing.report(countOfCount(node.span));
      return ticking(operator.interval, 0n, input.grain);
    case "join":
      return joined(operator, operation, inputs, pacing);
    case "union":
      return together(inputs);
    case "combine":
      return gathered(input, operator.tolerance, pacing.poll);
    case "flatten":
      return takes === "batch" ? input : gathered(input, operator.tolerance, pacing.poll);
    default:
      return input;
  }
}

/** Works out each operation's timing once. */
export function timings(pacing: Pacing): (operation: Operation) => Timing {
  const known = new Map<Operation, Timing>();
  return function timingOf(operation): Timing {
    if (!known.has(operation)) {
      const inputs = operation.inputs.map(timingOf);
      if (new Set(inputs.map(({ cron }) => cron?.key)).size > 1)
        throw new Refusal(mixedSchedules(operation.node.span));
      known.set(operation, timingFrom(operation, inputs, pacing));
    }
    return known.get(operation)!;
  };
}
