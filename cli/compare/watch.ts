/** Polls Kapacitor for a while, and then until the trial's tasks have done that time too. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Task } from "@influxdata/influxdb-client-apis";
import { formatDuration, parseDuration, SECOND } from "../../src/parse/duration.ts";
import { clockOf } from "../clock.ts";
import { timeOf } from "../deploy/rows.ts";
import type { Server } from "../deploy/server.ts";
import { readWatermarks } from "../deploy/stored.ts";
import { CommandError } from "../errors.ts";
import type { Kapacitor } from "../pull/kapacitor.ts";
import { counted, tell, warn } from "../terminal/output.ts";
import { startProgress } from "../terminal/progress.ts";
import type { AlertEvent } from "./events.ts";
import { Counters, TopicWatch } from "./kapacitor.ts";
import type { Subject } from "./subjects.ts";
import { largest } from "./times.ts";

const POLL_MILLISECONDS = 500;
/** Listing the tasks fetches all their texts. */
const POLLS_BETWEEN_LISTINGS = 4;

export interface Durations {
  readonly watch: bigint;
  /** The longest wait for the tasks, afterwards. */
  readonly wait: bigint;
  /** How far before the watch the two are compared too. */
  readonly since: bigint;
}

export type Progress = Task & { readonly done: bigint };

export interface Observation {
  readonly start: bigint;
  readonly end: bigint;
  /** The last look at Kapacitor. */
  readonly looked: bigint;
  readonly topics: ReadonlyMap<string, readonly AlertEvent[]>;
  readonly counters: Readonly<Record<"start" | "end" | "looked", Counters>>;
  readonly failedLooks: number;
  /** As they were before the last look, by id. */
  readonly tasks: ReadonlyMap<string, Progress>;
}

/** A run can end without doing its interval, as after a missed one. So a task has got only as far as its watermark. */
async function progressOf(server: Server, subjects: readonly Subject[]): Promise<Map<string, Progress>> {
  const files = new Map(subjects.flatMap((subject) => [...subject.files]));
  const tasks = await server.tasks();
  const watermarks = await readWatermarks(server, [...files.values()]);
  return new Map(
    tasks.map((task) => {
      const file = files.get(task.id);
      return [task.id, { ...task, done: (file && watermarks.get(file)) ?? timeOf(task.latestCompleted) }];
    }),
  );
}

/** A task is not waited for if the run that is needed would come too late, or follows a cron. */
function isAwaited(task: Progress | undefined, needed: bigint, deadline: bigint): boolean {
  const [every, offset = 0n] = [task?.every, task?.offset].map((text) => parseDuration(text ?? ""));
  if (!task || !every || task.status !== "active") return false;
  const { done } = task;
  return done < needed && done + ((needed - done + every - 1n) / every) * every + offset < deadline;
}

/** An interrupt ends the watch early, and a second one the program. */
export async function observe(
  kapacitor: Kapacitor,
  server: Server,
  subjects: readonly Subject[],
  durations: Durations,
): Promise<Observation> {
  const clock = await clockOf(server);
  const alerts = subjects.flatMap((subject) => subject.kapacitor?.alerts ?? []);
  const topics = new TopicWatch(
    kapacitor,
    new Set(alerts.flatMap(({ ownTopic, topic }) => [ownTopic, topic])),
  );
  const first = await Counters.read(kapacitor);
  const start = clock();
  await topics.look(() => start);
  let failedLooks = 0;
  async function poll(): Promise<void> {
    await sleep(POLL_MILLISECONDS);
    await topics.look(clock).catch((error: unknown) => {
      if (!(error instanceof CommandError)) throw error;
      if (failedLooks++ === 0) warn(`${error.message} The watch goes on.`);
    });
  }

  let isInterrupted = false;
  const interrupt = (): void => void (isInterrupted = true);
  if (durations.watch > 0n)
    tell(
      `Watching ${counted(subjects.length, "script")} for ${formatDuration(durations.watch)}. Ctrl-C ends that early.`,
    );
  const progress = startProgress("Watching", Number(durations.watch / SECOND));
  process.once("SIGINT", interrupt);
  try {
    for (let shown = 0n; !isInterrupted && clock() < start + durations.watch; await poll())
      for (; shown < (clock() - start) / SECOND; shown++) progress.tick();
  } finally {
    process.off("SIGINT", interrupt);
    progress.stop();
  }
  const end = clock();
  const atEnd = await Counters.read(kapacitor);

  const deadline = end + durations.wait;
  const flushed =
    end + largest(subjects.flatMap((subject) => subject.kapacitor?.writes.map(({ flush }) => flush) ?? []));
  const needs = subjects.flatMap((subject) => {
    const needed = end + largest(subject.kapacitor?.alerts.map(({ tolerance }) => tolerance) ?? []);
    return subject.tasks.map(({ id }) => ({ id, needed }));
  });
  tell("Waiting for the tasks to run.");
  for (;;) {
    const tasks = await progressOf(server, subjects);
    const isEarly =
      clock() < flushed || needs.some(({ id, needed }) => isAwaited(tasks.get(id), needed, deadline));
    if (!isEarly || clock() > deadline) {
      const looked = clock();
      await topics.look(clock);
      const counters = { start: first, end: atEnd, looked: await Counters.read(kapacitor) };
      return { start, end, looked, topics: topics.events, counters, tasks, failedLooks };
    }
    for (let polls = 0; polls < POLLS_BETWEEN_LISTINGS; polls++) await poll();
  }
}
