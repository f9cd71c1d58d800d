/** The top of a task: its schedule, and what the library needs to know of it. */
import { ownerOf, type Script } from "../estate/estate.ts";
import { filter } from "../expressions/steps.ts";
import {
  assign,
  binary,
  call,
  column,
  duration,
  fn,
  id,
  ifElse,
  int,
  pipe,
  record,
  str,
  TRUE,
} from "../flux/build.ts";
import type { Expr, Statement } from "../flux/tree.ts";
import { SECOND, SINCE_YEAR_ONE } from "../parse/duration.ts";
import { longestGap, type Plan } from "../plan/plan.ts";
import { modulo } from "../plan/timing.ts";
import type { NewName } from "./code.ts";
import { TASK_EVERY } from "./time.ts";

export function taskOption({ part, schedule: { cron, interval, offset } }: Plan, script: Script): Statement {
  const value = record({
    name: str(part ? `${script.id}-${part}` : script.id),
    ...(cron ? { cron: str(cron.cron) } : { every: duration(interval) }),
    offset: duration(offset),
  });
  return { type: "option", target: id("task"), value };
}

/** How long agents take to send what they have kept while the server was down. */
const BACKLOG = 60n * SECOND;

/** A task that runs rarely would have to wait a whole interval. It looks for the marks of others first. */
function backlogWait(newName: NewName): { statements: Statement[]; wait: Expr } {
  const [marks, grace] = [newName("recentRuns"), newName("grace")];
  const reading = pipe(
    call("from", { bucket: id("stateBucket") }),
    call("range", { start: duration(-3n * BACKLOG), stop: duration(-BACKLOG) }),
    ...filter(binary(column("_measurement"), "==", str("tick2flux_progress_v1"))),
    call("findColumn", { fn: fn(["key"], TRUE), column: str("_time") }),
  );
  const anyRan = binary(call("length", { arr: id(marks) }), ">", int(0));
  const statements = [
    assign(marks, reading, ["If any task ran a minute ago, the server is not just back from a restart."]),
    assign(grace, ifElse(anyRan, duration(0n), duration(BACKLOG))),
  ];
  return { statements, wait: id(grace) };
}

export function librarySettings(
  { part, schedule, late }: Plan,
  script: Script,
  newName: NewName,
): Statement[] {
  const { cron, interval, grain, catchUp } = schedule;
  const isRare = interval > 5n * BACKLOG && catchUp > 0n;
  const { statements, wait } = isRare ? backlogWait(newName) : { statements: [], wait: duration(BACKLOG) };
  const pace = record({
    part: str(part || "main"),
    every: cron ? duration(grain) : TASK_EVERY,
    gap: cron ? duration(longestGap(schedule)) : TASK_EVERY,
    grain: !cron && grain === interval ? TASK_EVERY : duration(grain),
    phase: duration(cron?.grid.phase ?? modulo(-SINCE_YEAR_ONE, grain)),
    late: str(late?.treatment ?? "lost"),
    wait,
  });
  return [
    assign("catchUp", duration(catchUp), [
      late
        ? "How far back the task goes after missed runs, and for points that come late."
        : "How far back the task goes after missed runs. It sees only the points that come within its offset.",
    ]),
    assign("lateness", duration(late?.lateness ?? 0n)),
    assign("stateBucket", str(script.estate.settings.stateBucket), [
      "Where it keeps its progress and its state, under which name, and how it counts its runs.",
    ]),
    assign("stateOwner", str(ownerOf(script))),
    ...statements,
    assign("pace", pace),
  ];
}
