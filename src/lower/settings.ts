/** The top of a task: its schedule, and what the library needs to know of it. */
import { ownerOf, type Script } from "../estate/estate.ts";
import { assign, duration, id, record, str } from "../flux/build.ts";
import type { Statement } from "../flux/tree.ts";
import { SECOND, SINCE_YEAR_ONE } from "../parse/duration.ts";
import { longestGap, type Plan } from "../plan/plan.ts";
import { modulo } from "../plan/timing.ts";
import { TASK_EVERY } from "./time.ts";

export function taskOption({ part, schedule: { cron, interval, offset } }: Plan, script: Script): Statement {
  const value = record({
    name: str(part ? `${script.id}-${part}` : script.id),
    ...(cron ? { cron: str(cron.cron) } : { every: duration(interval) }),
    offset: duration(offset),
  });
  return { type: "option", target: id("task"), value };
}

/** A task that runs further apart than this does not wait a whole interval for a backlog that there cannot be. */
const RARELY = 300n * SECOND;

/** Which of the library's variants suit the task. */
export const variantsOf = ({ schedule, late }: Plan): string[] => [
  ...(schedule.interval > RARELY && schedule.catchUp > 0n ? ["rarely"] : []),
  ...(late ? [] : ["onTime"]),
];

export function librarySettings({ part, schedule, late }: Plan, script: Script): Statement[] {
  const { cron, interval, grain, catchUp } = schedule;
  const pace = record({
    part: str(part || "main"),
    every: cron ? duration(grain) : TASK_EVERY,
    gap: cron ? duration(longestGap(schedule)) : TASK_EVERY,
    grain: !cron && grain === interval ? TASK_EVERY : duration(grain),
    phase: duration(cron?.grid.phase ?? modulo(-SINCE_YEAR_ONE, grain)),
    late: str(late?.treatment ?? "lost"),
  });
  return [
    assign("catchUp", duration(catchUp), [
      late
        ? "How far back the task goes after missed runs, and for points that come late."
        : "How far back the task goes after missed runs. It sees only the points that come within its offset.",
    ]),
    ...(late ? [assign("lateness", duration(late.lateness))] : []),
    assign("stateBucket", str(script.estate.settings.stateBucket), [
      "Where it keeps its progress and its state, under which name, and how it counts its runs.",
    ]),
    assign("stateOwner", str(ownerOf(script))),
    assign("pace", pace),
  ];
}
