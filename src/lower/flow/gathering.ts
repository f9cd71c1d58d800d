/** For the steps that gather the points of one time, perhaps within a tolerance. */
import { filter, mapWith, TIME } from "../../expressions/steps.ts";
import { column } from "../../flux/build.ts";
import type { Range, Timing } from "../../plan/timing.ts";
import { rounded, within } from "../time.ts";
import { type Flow, isColumn, through } from "./flow.ts";
import { keepingClock } from "./layout.ts";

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
