/** Tasks on a fake clock, while points arrive. */
import type { Surroundings } from "../context.ts";
import { FluxError } from "../errors.ts";
import { runFlux, type FluxProgram, type Run } from "../program.ts";
import type { Point } from "../store/point.ts";
import { compare } from "../values/compare.ts";
import { scheduleOf } from "./schedule.ts";

export interface DueRun {
  /** When it starts. On time, that is its `now()` plus the task's offset. */
  readonly clock: bigint;
  readonly now: bigint;
  /** Its index among the programs. */
  readonly program: number;
}

export interface TaskOptions extends Omit<Surroundings, "wallClock"> {
  /** Every run with `start < now() <= stop` takes place. */
  readonly start: bigint;
  readonly stop: bigint;
  /** Other runs to do in their place, in the order of their clocks. */
  readonly runs?: readonly DueRun[];
  /** Each is stored once the clock has passed its arrival. One that InfluxDB would refuse is dropped. */
  readonly points?: Iterable<Point>;
  /** By default, a point arrives at its own time. */
  readonly arrival?: (point: Point) => bigint;
  readonly onRun?: (done: number, total: number) => void;
}

/** As on the server, a task's results are thrown away. */
export interface TaskRun extends Run, DueRun {
  readonly task: string;
}

const MOST_RUNS = 1_000_000;

/** The runs with `start < now() <= stop`, in the order in which they start. */
export function dueRuns(programs: readonly FluxProgram[], start: bigint, stop: bigint): DueRun[] {
  const due: DueRun[] = [];
  programs.map(scheduleOf).forEach((schedule, program) => {
    for (const now of schedule.after(start)) {
      if (now > stop) break;
      if (due.push({ clock: now + schedule.offset, now, program }) <= MOST_RUNS) continue;
      throw new FluxError(
        "limit",
        `the tasks passed the bundled runtime's limit of ${MOST_RUNS.toLocaleString("en-US")} runs`,
      );
    }
  });
  return due.sort((a, b) => compare(a.clock, b.clock));
}

/** Throws a `FluxError` if InfluxDB would not save a task. */
export function runTasks(programs: readonly FluxProgram[], options: TaskOptions): TaskRun[] {
  const { runs = dueRuns(programs, options.start, options.stop), arrival = ({ time }) => time } = options;
  const names = programs.map((program) => scheduleOf(program).name);
  const points = [...(options.points ?? [])];
  const arrivals = BigInt64Array.from(points, arrival);
  const order = Uint32Array.from(points.keys()).sort((a, b) => compare(arrivals[a]!, arrivals[b]!) || a - b);
  let arrived = 0;
  return runs.map(({ clock, now, program }, index) => {
    const first = arrived;
    while (arrived < order.length && arrivals[order[arrived]!]! < clock) arrived++;
    try {
      options.store.write(Array.from(order.subarray(first, arrived), (place) => points[place]!));
    } catch (error) {
      if (!(error instanceof FluxError)) throw error;
    }
    const run = runFlux(programs[program]!, { ...options, now, wallClock: clock });
    options.onRun?.(index + 1, runs.length);
    return { ...run, results: [], task: names[program]!, program, clock };
  });
}
