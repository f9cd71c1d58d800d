/** Carries out a plan. After an interruption, any step can be the first of the next deploy. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Task } from "@influxdata/influxdb-client-apis";
import { clockOf } from "../clock.ts";
import { warn } from "../terminal/output.ts";
import { type Description, descriptionText, digestOf, readDescription } from "./description.ts";
import { handOver, mustStandStill, startFromPresent } from "./handover.ts";
import type { Change } from "./plan.ts";
import { harmless, isSwitchedOnServer, type RemoteTask } from "./remote.ts";
import { timeOf } from "./rows.ts";
import { scheduleFor } from "./schedule.ts";
import type { Server, TaskStatus } from "./server.ts";

/** Work on some tasks' state, which is done while they stand still. It also sets their watermarks. */
export interface Interlude {
  readonly changes: ReadonlySet<Change>;
  run(): Promise<void>;
  /** After a failure, of its own or of a later step. */
  undo(): Promise<void>;
}

const LONGEST_WAIT_MILLISECONDS = 20_000;
const POLL_MILLISECONDS = 250;

function descriptionFor({ local, remote, status, keepsServerText }: Change): Description {
  const { estate, key, part } = local.header;
  // A task that someone else switched off stays theirs to switch on.
  const isTheirs = remote?.task.status === "inactive" && isSwitchedOnServer(remote);
  const rest =
    status === "inactive" && local.header.status === "active" && !isTheirs ? "switched off" : undefined;
  const edited = keepsServerText ? remote?.edited : local.header.edited ? digestOf(local.flux) : undefined;
  return { estate, key, part, rest, edited };
}

class Deployment {
  /** By id, the tasks that have been changed so far. */
  private readonly changed = new Map<string, Task>();

  constructor(private readonly server: Server) {}

  /** As it now is on the server. */
  current(task: Task): Task {
    return this.changed.get(task.id) ?? task;
  }

  private async patch(
    task: Task,
    body: { flux?: string; status?: TaskStatus },
    description: Description,
  ): Promise<void> {
    this.changed.set(
      task.id,
      await this.server.updateTask(task, { ...body, description: descriptionText(description) }),
    );
  }

  private setRest(task: Task, rest: Description["rest"]): Promise<void> {
    const description = { ...readDescription(this.current(task).description)!, rest };
    return this.patch(task, { status: rest ? "inactive" : "active" }, description);
  }

  /** Switching a task off does not end a run that has begun. */
  async pause(remotes: readonly RemoteTask[]): Promise<void> {
    const active = [...new Set(remotes)].flatMap(({ task }) => (task.status === "active" ? task : []));
    if (!active.length) return;
    const clock = await clockOf(this.server);
    const pausedAt = new Map<Task, bigint>();
    for (const task of active) {
      await this.setRest(task, "paused");
      pausedAt.set(task, clock());
    }
    const deadline = Date.now() + LONGEST_WAIT_MILLISECONDS;
    for (const [task, time] of pausedAt) {
      const { next, offset } = await scheduleFor(task);
      while (next(timeOf(this.current(task).latestCompleted)) + offset <= time && Date.now() < deadline) {
        await sleep(POLL_MILLISECONDS);
        this.changed.set(task.id, await this.server.task(task));
      }
    }
  }

  /** A deploy that fails must not leave alerts unwatched. */
  async resume(): Promise<void> {
    for (const task of this.changed.values()) {
      if (readDescription(task.description)?.rest !== "paused") continue;
      await this.setRest(task, undefined).catch(() => warn(`${task.name} is still paused. Run this again.`));
    }
  }

  /** Gives a task its text. One that is to wait is left inactive. */
  async write(change: Change, waits: boolean): Promise<Task> {
    const { name, flux } = change.local;
    const wanted = descriptionFor(change);
    const rests = waits || change.status === "inactive";
    const first = descriptionText(rests ? { ...wanted, rest: "switched off" } : wanted);
    const task =
      change.remote?.task ?? (await this.server.createTask(name, rests ? harmless(name) : flux, first));
    if (rests && this.current(task).status === "active") await this.setRest(task, "switched off");
    if (!change.keepsServerText && task.flux !== flux)
      await this.patch(
        task,
        { flux },
        { ...wanted, rest: readDescription(this.current(task).description)?.rest },
      );
    return task;
  }

  async settle(change: Change, task: Task): Promise<void> {
    const [{ status, description }, wanted] = [this.current(task), descriptionFor(change)];
    if (status !== change.status || description !== descriptionText(wanted))
      await this.patch(task, { status: change.status }, wanted);
  }
}

/** Gives each change's task. The former parts of a script are left paused, to be deleted. */
export async function applyChanges(
  server: Server,
  changes: readonly Change[],
  onDone: (change: Change) => void,
  interlude?: Interlude,
): Promise<Map<Change, Task>> {
  const deployment = new Deployment(server);
  const tasks = new Map<Change, Task>();
  const waits = (change: Change): boolean => interlude?.changes.has(change) ?? false;
  const finish = async (change: Change): Promise<void> => {
    await deployment.settle(change, tasks.get(change)!);
    onDone(change);
  };
  try {
    const waiting = changes.filter(waits).flatMap(({ remote }) => remote ?? []);
    await deployment.pause([
      ...waiting,
      ...changes.flatMap((change) => [...change.formerParts, ...mustStandStill(change)]),
    ]);
    await handOver(server, changes, ({ task }) => deployment.current(task).latestCompleted);
    await startFromPresent(
      server,
      changes.filter((change) => !waits(change)),
    );
    for (const change of changes) {
      tasks.set(change, await deployment.write(change, waits(change)));
      if (!waits(change)) await finish(change);
    }
    await interlude?.run();
    for (const change of changes.filter(waits)) await finish(change);
    return tasks;
  } catch (error) {
    await interlude?.undo();
    await deployment.resume();
    throw error;
  }
}
