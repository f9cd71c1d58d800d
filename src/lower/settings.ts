/** The top of a task: its schedule, and what the library needs to know of it. */
import { ownerOf, type Script } from "../estate/estate.ts";
import { assign, bool, duration, id, record, str } from "../flux/build.ts";
import type { Expr, Statement } from "../flux/tree.ts";
import { SECOND, SINCE_YEAR_ONE } from "../parse/duration.ts";
import { longestGap, type Plan, type Schedule } from "../plan/plan.ts";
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

const phaseOf = ({ cron, grain }: Schedule): bigint => cron?.grid.phase ?? modulo(-SINCE_YEAR_ONE, grain);

/** The two usual ways to count runs have shorter helpers, which need no `pace`. */
function usualPace({ schedule, late }: Plan): "ticking" | "polling" | undefined {
  if (schedule.cron || phaseOf(schedule)) return undefined;
  if (!late && schedule.grain === schedule.interval) return "ticking";
  return late?.treatment === "once" && schedule.grain === SECOND ? "polling" : undefined;
}

/** Which of the library's variants suit the task. */
export const variantsOf = (plan: Plan): string[] => [
  ...(plan.schedule.interval > RARELY && plan.schedule.catchUp > 0n ? ["rarely"] : []),
  ...[usualPace(plan) ?? []].flat(),
];

function paceOf({ schedule, late }: Plan): Expr {
  const { cron, interval, grain } = schedule;
  return record({
    every: cron ? duration(grain) : TASK_EVERY,
    gap: cron ? duration(longestGap(schedule)) : TASK_EVERY,
    grain: !cron && grain === interval ? TASK_EVERY : duration(grain),
    phase: duration(phaseOf(schedule)),
    lookBack: late ? id("lateness") : duration(0n),
    rewrites: bool(late?.treatment === "rewrite"),
  });
}

export function librarySettings(plan: Plan, script: Script): Statement[] {
  const { part, schedule, late } = plan;
  return [
    assign("catchUp", duration(schedule.catchUp), [
      late
        ? "How far back the task goes after missed runs, and for points that come late."
        : "How far back the task goes after missed runs. It sees only the points that come within its offset.",
    ]),
    ...(late ? [assign("lateness", duration(late.lateness))] : []),
    assign("stateBucket", str(script.estate.settings.stateBucket), [
      "Where it keeps its progress and its state, and under which names.",
    ]),
    assign("stateOwner", str(ownerOf(script))),
    assign("statePart", str(part || "main")),
    ...(usualPace(plan) ? [] : [assign("pace", paceOf(plan))]),
  ];
}
