/** Runs tasks and their couriers on the bundled runtime while points arrive. */
import type { Period } from "../model/index.ts";
import {
  type DueRun,
  dueRuns,
  type FluxProgram,
  type Point,
  runTasks,
  scheduleOf,
  Store,
  type TaskRun,
} from "../runtime/index.ts";
import { MINUTE, type Weather } from "./weather.ts";

export interface Conditions {
  readonly couriers?: readonly FluxProgram[];
  readonly weather?: Weather;
  readonly onRun?: (done: number, total: number) => void;
}

/** A courier has work only after a task's run or a failure, so it gets just the runs that follow those moments. */
function courierRuns(courier: FluxProgram, program: number, moments: Set<bigint>, count: number): DueRun[] {
  const schedule = scheduleOf(courier);
  const times = new Set<bigint>();
  for (const moment of moments) {
    let taken = 0;
    for (const now of schedule.after(moment - schedule.offset)) {
      times.add(now);
      if (++taken === count) break;
    }
  }
  return [...times].map((now) => ({ clock: now + schedule.offset, now, program }));
}

/** Throws the error of the first run that fails, unless its receivers were down. */
export function play(
  tasks: readonly FluxProgram[],
  points: readonly Point[],
  { start, end }: Period,
  { couriers = [], weather = {}, onRun }: Conditions = {},
): TaskRun[] {
  const { spell, arrival, runs = (due) => due, answer = () => 200 } = weather;
  // A run may fall on the start itself, as the first tick of Kapacitor's `stats` does.
  const own = dueRuns(tasks, start - 1n, end);
  const moments = new Set([
    ...own.map(({ clock }) => clock),
    ...(spell ? [spell.end] : []),
    // An event may have several couriers to pass.
    ...Array.from({ length: 6 }, (_, nth) => end + 2n * MINUTE + (BigInt(nth) * MINUTE) / 6n),
  ]);
  const due = couriers
    .flatMap((courier, index) => courierRuns(courier, tasks.length + index, moments, spell ? 2 : 1))
    .concat(own)
    .sort((a, b) => Number(a.clock - b.clock) || a.program - b.program);
  const done = runTasks([...tasks, ...couriers], {
    store: new Store(),
    // A secret may be a whole URL. Nothing is sent to it.
    secrets: (key) => `http://secret.invalid/${key}`,
    start,
    stop: end,
    runs: runs(due),
    points,
    arrival,
    answer: (_request, wallClock) => answer(wallClock),
    onRun,
  });
  const failed = done.find(({ error, clock }) => error && (error.kind !== "run" || answer(clock) === 200));
  if (failed) throw failed.error;
  return done;
}
