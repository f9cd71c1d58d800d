/** Carries out a plan. After an interruption, any step can be the first of the next deploy. */
import { setTimeout as sleep } from "node:timers/promises";
import type { Task } from "@influxdata/influxdb-client-apis";
import { clockOf } from "../clock.ts";
import { warn } from "../terminal/output.ts";
import { type Description, descriptionText, digestOf, readDescription } from "./description.ts";
import { FORMER_OUTBOX, moveFormerRequests } from "./former-requests.ts";
import { type Change, changesText, movesState } from "./plan.ts";
import { harmless, isSwitchedOnServer } from "./remote.ts";
import { timeOf } from "./rows.ts";
import { scheduleFor } from "./schedule.ts";
import type { Server, TaskStatus } from "./server.ts";
import { copyState, hasWatermark, readWatermarks, watermark, writePoints } from "./stored.ts";
import { readTaskOption } from "./task-option.ts";

/** Work on some tasks' state, which is done while they stand still. It also sets their watermarks. */
export interface Interlude {
  readonly changes: ReadonlySet<Change>;
  run(): Promise<void>;
  /** After a failure, of its own or of a later step. */
  undo(): Promise<void>;
}

const LONGEST_WAIT_MILLISECONDS = 20_000;
const POLL_MILLISECONDS = 250;

const gainsWatermark = (change: Change): boolean =>
  changesText(change) && hasWatermark(change.local.flux) && !hasWatermark(change.remote?.task.flux ?? "");

/** The server would start at once all the runs that a shorter interval has "missed". */
function changesInterval(change: Change): boolean {
  const [before, after] = [readTaskOption(change.remote?.task.flux ?? ""), change.local.timing];
  return (
    changesText(change) &&
    hasWatermark(change.local.flux) &&
    (before?.every !== after.every || before?.cron !== after.cron)
  );
}

const leavesFormerOutbox = (change: Change): boolean =>
  changesText(change) &&
  Boolean(change.remote?.task.flux.includes(FORMER_OUTBOX)) &&
  !change.local.flux.includes(FORMER_OUTBOX);

const wasRunning = ({ remote }: Change): boolean =>
  remote?.task.status === "active" || remote?.rest === "paused";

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
  /** Each task as it now is on the server. */
  readonly tasks = new Map<Change, Task>();

  constructor(
    private readonly server: Server,
    private readonly changes: readonly Change[],
  ) {
    for (const change of changes) if (change.remote) this.tasks.set(change, change.remote.task);
  }

  private async patch(
    change: Change,
    body: { flux?: string; status?: TaskStatus },
    description: Description,
  ): Promise<void> {
    const task = await this.server.updateTask(this.tasks.get(change)!, {
      ...body,
      description: descriptionText(description),
    });
    this.tasks.set(change, task);
  }

  private setRest(change: Change, rest: Description["rest"]): Promise<void> {
    const description = { ...readDescription(this.tasks.get(change)?.description)!, rest };
    return this.patch(change, { status: rest ? "inactive" : "active" }, description);
  }

  /** Switching a task off does not end a run that has begun. */
  async pause(changes: readonly Change[]): Promise<void> {
    const active = changes.filter((change) => this.tasks.get(change)?.status === "active");
    if (!active.length) return;
    const clock = await clockOf(this.server);
    const pausedAt = new Map<Change, bigint>();
    for (const change of active) {
      await this.setRest(change, "paused");
      pausedAt.set(change, clock());
    }
    const deadline = Date.now() + LONGEST_WAIT_MILLISECONDS;
    for (const [change, time] of pausedAt) {
      const { next, offset } = await scheduleFor(this.tasks.get(change)!);
      while (
        next(timeOf(this.tasks.get(change)?.latestCompleted)) + offset <= time &&
        Date.now() < deadline
      ) {
        await sleep(POLL_MILLISECONDS);
        this.tasks.set(change, await this.server.task(this.tasks.get(change)!));
      }
    }
  }

  /** A deploy that fails must not leave alerts unwatched. */
  async resume(): Promise<void> {
    for (const [change, task] of this.tasks) {
      if (readDescription(task.description)?.rest !== "paused") continue;
      await this.setRest(change, undefined).catch(() =>
        warn(`${task.name} is still paused. Run this again.`),
      );
    }
  }

  async carryState(): Promise<void> {
    for (const { local, remote } of this.changes.filter(movesState)) {
      const [from, to] = [remote?.header?.state, local.header.state];
      if (remote && from && to)
        await copyState(
          this.server,
          { owner: remote.owner, bucket: from },
          { owner: local.owner, bucket: to },
        );
    }
    const all = this.changes.map(({ local }) => local);
    for (const { local, remote } of this.changes.filter(leavesFormerOutbox)) {
      const header = { ...local.header, key: remote?.key ?? local.header.key };
      await moveFormerRequests(this.server, { ...local, header }, all, remote?.header?.state);
    }
    const upgraded = this.changes.filter(
      (change) => wasRunning(change) && change.remote?.header && gainsWatermark(change),
    );
    if (!upgraded.length) return;
    const now = await this.server.now();
    await writePoints(
      this.server,
      upgraded.flatMap((change) =>
        watermark(change.local, timeOf(this.tasks.get(change)?.latestCompleted), now),
      ),
    );
  }

  /** A task that was off on purpose, or deleted, does not make up for that time. */
  async startFromPresent(changes: readonly Change[]): Promise<void> {
    const starting = changes.filter(
      (change) => change.status === "active" && hasWatermark(change.local.flux) && !wasRunning(change),
    );
    if (!starting.length) return;
    const stored = await readWatermarks(
      this.server,
      starting.map(({ local }) => local),
    );
    const now = await this.server.now();
    const waking = starting.filter(({ local, remote }) => remote || stored.has(local));
    await writePoints(
      this.server,
      waking.flatMap(({ local }) => watermark(local, now, now)),
    );
  }

  /** Gives a task its text. One that is to wait is left inactive. */
  async write(change: Change, waits: boolean): Promise<void> {
    const { name, flux } = change.local;
    const wanted = descriptionFor(change);
    const rests = waits || change.status === "inactive";
    if (!this.tasks.has(change)) {
      const description = descriptionText(rests ? { ...wanted, rest: "switched off" } : wanted);
      this.tasks.set(change, await this.server.createTask(name, rests ? harmless(name) : flux, description));
    }
    if (rests && this.tasks.get(change)?.status === "active") await this.setRest(change, "switched off");
    const task = this.tasks.get(change)!;
    if (!change.keepsServerText && task.flux !== flux)
      await this.patch(change, { flux }, { ...wanted, rest: readDescription(task.description)?.rest });
  }

  async settle(change: Change): Promise<void> {
    const [task, wanted] = [this.tasks.get(change)!, descriptionFor(change)];
    if (task.status !== change.status || task.description !== descriptionText(wanted))
      await this.patch(change, { status: change.status }, wanted);
  }
}

/** Gives each task as it then is on the server. */
export async function applyChanges(
  server: Server,
  changes: readonly Change[],
  onDone: (change: Change) => void,
  interlude?: Interlude,
): Promise<Map<Change, Task>> {
  const deployment = new Deployment(server, changes);
  const waits = (change: Change): boolean => interlude?.changes.has(change) ?? false;
  const mustStandStill = (change: Change): boolean =>
    waits(change) ||
    movesState(change) ||
    leavesFormerOutbox(change) ||
    (change.remote?.header !== undefined &&
      changesText(change) &&
      (gainsWatermark(change) || changesInterval(change)));
  const finish = async (change: Change): Promise<void> => {
    await deployment.settle(change);
    onDone(change);
  };
  try {
    await deployment.pause(changes.filter(mustStandStill));
    await deployment.carryState();
    await deployment.startFromPresent(changes.filter((change) => !waits(change)));
    for (const change of changes) {
      await deployment.write(change, waits(change));
      if (!waits(change)) await finish(change);
    }
    await interlude?.run();
    for (const change of changes.filter(waits)) await finish(change);
    return deployment.tasks;
  } catch (error) {
    await interlude?.undo();
    await deployment.resume();
    throw error;
  }
}
