/** How each task of a folder is doing on the server. */
import { SECOND } from "../../src/parse/duration.ts";
import { formatTime } from "../../src/runtime/index.ts";
import type { LocalTask } from "../deploy/local.ts";
import { isEditedOnServer, isSwitchedOnServer, isTrial, type Pair } from "../deploy/remote.ts";
import { type Row, timeOf } from "../deploy/rows.ts";
import { MINUTE, scheduleFor } from "../deploy/schedule.ts";
import type { Server } from "../deploy/server.ts";
import {
  everything,
  hasWatermark,
  inEstateOf,
  inStateBuckets,
  isProgressOf,
  PROGRESS,
  readWatermarks,
} from "../deploy/stored.ts";
import { type LastRun, readLastRuns } from "./runs.ts";

export interface TaskHealth {
  readonly name: string;
  readonly file: string;
  readonly status: "active" | "inactive" | "not deployed";
  readonly trial?: boolean;
  /** Someone switched it off there, and not `deploy`. */
  readonly switchedOffOnServer?: boolean;
  readonly editedOnServer?: boolean;
  readonly differsFromFile?: boolean;
  readonly lastRun?: LastRun & { readonly status: string; readonly for?: string };
  /** How much time it has not yet looked at, once its next run is overdue. */
  readonly behindSeconds?: number;
  /** The gaps that it gave up, as they lay further back than `catchUp`. */
  readonly skipped?: readonly { readonly at: string; readonly seconds: number }[];
}

/** For a run to start and end on a busy server. */
const GRACE = MINUTE;

export const isFailing = ({ status, lastRun }: TaskHealth): boolean =>
  status === "active" && lastRun?.status === "failed";

export const needsAttention = (task: TaskHealth): boolean =>
  isFailing(task) ||
  task.status === "not deployed" ||
  task.behindSeconds !== undefined ||
  Boolean(task.switchedOffOnServer);

interface Records {
  readonly now: bigint;
  readonly runs: ReadonlyMap<string, LastRun>;
  readonly watermarks: ReadonlyMap<LocalTask, bigint>;
  readonly skips: readonly Row[];
}

async function healthOf(
  { local, remote }: Pair,
  { now, runs, watermarks, skips }: Records,
): Promise<TaskHealth> {
  const { name, file } = local;
  if (!remote) return { name, file, status: "not deployed" };
  const { task } = remote;
  const isActive = task.status === "active";
  const { next, offset } = await scheduleFor(task);
  const done =
    (hasWatermark(task.flux) ? watermarks.get(local) : undefined) ??
    timeOf(task.latestCompleted ?? task.createdAt);
  const isDue = isActive || remote.rest === "paused";
  const differsFromFile = task.flux !== local.flux;
  return {
    name,
    file,
    status: isActive ? "active" : "inactive",
    trial: isTrial(remote),
    switchedOffOnServer: !isActive && isSwitchedOnServer(remote),
    editedOnServer: differsFromFile && isEditedOnServer(remote),
    differsFromFile,
    lastRun: task.lastRunStatus
      ? { status: task.lastRunStatus, for: task.latestCompleted, ...runs.get(task.id) }
      : undefined,
    behindSeconds:
      isDue && done > 0n && now > next(done) + offset + GRACE ? Number((now - done) / SECOND) : undefined,
    skipped: skips
      .filter(isProgressOf(local))
      .map((row) => ({ at: formatTime(timeOf(row._time)), seconds: Number(timeOf(row._value) / SECOND) })),
  };
}

export async function readTaskHealth(
  server: Server,
  pairs: readonly Pair[],
  now: bigint,
): Promise<TaskHealth[]> {
  const marking = pairs.flatMap(({ local, remote }) =>
    remote && hasWatermark(remote.task.flux) ? [local] : [],
  );
  const skipsIn = (bucket: string) =>
    `${everything(bucket, PROGRESS)}${inEstateOf(marking, "_script")} |> filter(fn: (r) => r._field == "skipped" and r._value > 0)`;
  const records = {
    now,
    runs: await readLastRuns(
      server,
      pairs.flatMap(({ remote }) => remote ?? []),
    ),
    watermarks: await readWatermarks(server, marking),
    skips: await inStateBuckets(server, marking, skipsIn),
  };
  return Promise.all(pairs.map((pair) => healthOf(pair, records)));
}
