/** What a task takes from those that it replaces: their state, their waiting requests, and how far they had got. */
import { FORMER_OUTBOX, moveFormerRequests } from "./former-requests.ts";
import type { LocalTask } from "./local.ts";
import { type Change, changesText } from "./plan.ts";
import { asLocal, type RemoteTask } from "./remote.ts";
import { timeOf } from "./rows.ts";
import type { Server } from "./server.ts";
import { copyState, hasWatermark, readWatermarks, watermark, writePoints } from "./stored.ts";
import { readTaskOption } from "./task-option.ts";

const wasRunning = ({ task, rest }: RemoteTask): boolean => task.status === "active" || rest === "paused";

/** Its own former self if its text changes, or the former parts of its script if it is new. */
const predecessorsOf = (change: Change): readonly RemoteTask[] =>
  change.remote ? (changesText(change) && change.remote.header ? [change.remote] : []) : change.formerParts;

const leavesFormerOutbox = (local: LocalTask, { task }: RemoteTask): boolean =>
  task.flux.includes(FORMER_OUTBOX) && !local.flux.includes(FORMER_OUTBOX);

/** Whether the predecessor's progress is not stored where the task will look for it. */
const needsWatermark = (local: LocalTask, { task, part }: RemoteTask): boolean =>
  hasWatermark(local.flux) && (!hasWatermark(task.flux) || part !== local.header.part);

/** The server would start at once all the runs that a shorter interval has "missed". */
function changesInterval({ flux, timing }: LocalTask, { task }: RemoteTask): boolean {
  const before = readTaskOption(task.flux);
  return hasWatermark(flux) && (before?.every !== timing.every || before?.cron !== timing.cron);
}

/** Those that must not run while the change is made. */
export const mustStandStill = (change: Change): RemoteTask[] =>
  predecessorsOf(change).filter(
    (former) =>
      former.owner !== change.local.owner ||
      [leavesFormerOutbox, needsWatermark, changesInterval].some((test) => test(change.local, former)),
  );

/** `lastRunOf` gives the now() of a task's last run, which has ended. */
export async function handOver(
  server: Server,
  changes: readonly Change[],
  lastRunOf: (remote: RemoteTask) => string | undefined,
): Promise<void> {
  const all = changes.map(({ local }) => local);
  async function doneBy(former: RemoteTask): Promise<bigint> {
    const task = hasWatermark(former.task.flux) ? asLocal(former) : undefined;
    return (task && (await readWatermarks(server, [task])).get(task)) ?? timeOf(lastRunOf(former));
  }
  const marks: [LocalTask, bigint][] = [];
  for (const change of changes) {
    const { local } = change;
    const dones = [];
    for (const former of predecessorsOf(change)) {
      const [from, to] = [former.header?.state, local.header.state];
      if (from && to && former.owner !== local.owner)
        await copyState(server, { owner: former.owner, bucket: from }, { owner: local.owner, bucket: to });
      if (leavesFormerOutbox(local, former))
        await moveFormerRequests(
          server,
          { ...local, header: { ...local.header, key: former.key } },
          all,
          from,
        );
      if (wasRunning(former) && needsWatermark(local, former)) dones.push(await doneBy(former));
    }
    if (dones.length) marks.push([local, dones.reduce((a, b) => (a < b ? a : b))]);
  }
  if (!marks.length) return;
  const now = await server.now();
  await writePoints(
    server,
    marks.flatMap(([local, done]) => watermark(local, done, now)),
  );
}

/** A task that was off on purpose, or deleted, does not make up for that time. */
export async function startFromPresent(server: Server, changes: readonly Change[]): Promise<void> {
  const starting = changes.filter(
    ({ status, local, remote, formerParts }) =>
      status === "active" && hasWatermark(local.flux) && !(remote ? [remote] : formerParts).some(wasRunning),
  );
  if (!starting.length) return;
  const stored = await readWatermarks(
    server,
    starting.map(({ local }) => local),
  );
  const now = await server.now();
  const waking = starting.filter(({ local, remote }) => remote || stored.has(local));
  await writePoints(
    server,
    waking.flatMap(({ local }) => watermark(local, now, now)),
  );
}
