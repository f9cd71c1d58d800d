/** Tasks on a fake clock, while points arrive. */
import type { Surroundings } from "../context.ts";
import { FluxError } from "../errors.ts";
import { runFlux, type FluxProgram, type Run } from "../program.ts";
import type { Point } from "../store/point.ts";
import { compare } from "../values/compare.ts";
import { scheduleOf } from "./schedule.ts";

export interface TaskOptions extends Surroundings {
  /** Every run with `start < now() <= stop` takes place. */
  readonly start: bigint;
  readonly stop: bigint;
  /** Each is stored once the clock has reached its time. One that InfluxDB would refuse is dropped. */
  readonly points?: Iterable<Point>;
}

/** As on the server, a task's results are thrown away. */
export interface TaskRun extends Run {
  readonly task: string;
  /** Its index among the programs. */
  readonly program: number;
}

const MOST_RUNS = 1_000_000;

/** Runs start in the order of `now()` plus their offset. Throws a `FluxError` if InfluxDB would not save a task. */
export function runTasks(programs: readonly FluxProgram[], options: TaskOptions): TaskRun[] {
  const due: { clock: bigint; now: bigint; task: string; program: number }[] = [];
  programs.map(scheduleOf).forEach((schedule, program) => {
    for (const now of schedule.after(options.start)) {
      if (now > options.stop) break;
      if (due.push({ clock: now + schedule.offset, now, task: schedule.name, program }) <= MOST_RUNS)
        continue;
      throw new FluxError(
        "limit",
        `the tasks passed the bundled runtime's limit of ${MOST_RUNS.toLocaleString("en-US")} runs`,
      );
    }
  });
  const points = [...(options.points ?? [])].sort((a, b) => compare(a.time, b.time));
  let arrived = 0;
  return due
    .sort((a, b) => compare(a.clock, b.clock))
    .map(({ clock, now, task, program }) => {
      const first = arrived;
      while (arrived < points.length && points[arrived]!.time <= clock) arrived++;
      try {
        options.store.write(points.slice(first, arrived));
      } catch (error) {
        if (!(error instanceof FluxError)) throw error;
      }
      return { ...runFlux(programs[program]!, { ...options, now }), results: [], task, program };
    });
}
