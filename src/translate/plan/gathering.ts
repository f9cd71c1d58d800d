/** For the nodes that gather the points of one time, perhaps within a tolerance. */
import { column } from "../../flux/build.ts";
import { type Flow, isColumn, through } from "../flow/flow.ts";
import { keepingClock, within } from "../flow/layout.ts";
import type { Demand, Surroundings } from "../node.ts";
import { filter, mapWith, TIME } from "../../expressions/steps.ts";
import { rounded } from "../time.ts";
import type { Needs } from "./needs.ts";
import { byStamps, fallsOn, fitsRuns, floorTo, lcm, type Range, type Timing } from "./timing.ts";

/** Messages that come at ticks are gathered within each tick. Others are gathered by their rounded stamps. */
export function gatheredTiming(input: Timing, tolerance: bigint, { script }: Surroundings): Timing {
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
  const aligned =
    stamps.grain % tolerance === 0n || fitsRuns(stamps, tolerance, script.estate.settings.every);
  const ready = aligned ? floorTo(stamps.complete - half, tolerance) + tolerance : stamps.complete - half;
  return { ...stamps, grain: aligned ? lcm(stamps.grain, tolerance) : stamps.grain, ready, complete: ready };
}

export function gatheredDemand(range: Range, needs: Needs, tolerance: bigint, timing: Timing): Demand {
  if (timing.ticks) return { range, needs };
  const half = (tolerance + 1n) / 2n;
  const aligned = tolerance > 0n && timing.grain % tolerance === 0n && range.stop % tolerance === 0n;
  return {
    range: { start: range.start - half, stop: aligned ? range.stop - half : range.stop + half },
    needs,
    byStamp: true,
  };
}

/** The flow with its times rounded. Its order stays as it is, so sort it first if that matters. */
export function gathered(flow: Flow, tolerance: bigint, range: Range, timing: Timing): Flow {
  const rounding = [mapWith({ _time: rounded(TIME, tolerance || 1n) })];
  if (timing.ticks || flow.batches)
    return tolerance ? through(keepingClock(flow), rounding, { distinctTimes: false }) : flow;
  const byTime = isColumn(flow.clock, "_time") ? flow : { ...flow, clock: column("_time") };
  return tolerance
    ? through(byTime, [...rounding, ...filter(within(TIME, range))], { distinctTimes: false })
    : byTime;
}
