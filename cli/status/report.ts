/** All that `status` says of a folder's tasks. Its JSON is this. */
import type { Level } from "../../src/model/index.ts";
import { formatTime } from "../../src/runtime/index.ts";
import type { LocalTask } from "../deploy/local.ts";
import { isTrial, pairUp } from "../deploy/remote.ts";
import type { Server } from "../deploy/server.ts";
import { withProbe } from "../health/probe.ts";
import { type RelayStatus, relayStatus } from "../relay/status.ts";
import { readOpenAlerts } from "./open-alerts.ts";
import { needsAttention, readTaskHealth, type TaskHealth } from "./tasks.ts";
import { readUndelivered, type Undelivered, withCauses } from "./undelivered.ts";

export interface Open {
  /** Both are null once `_monitoring` has dropped the alert's last status. */
  readonly id: string | null;
  readonly message: string | null;
  readonly level: Level;
  readonly since: string;
  /** The script's key. */
  readonly script: string;
  readonly group: Readonly<Record<string, string>>;
}

export interface StatusReport {
  readonly healthy: boolean;
  readonly now: string;
  readonly estate: string | null;
  readonly tasks: readonly TaskHealth[];
  /** The estate's tasks on the server that are not in the folder. */
  readonly others: readonly { readonly name: string; readonly status?: string; readonly trial: boolean }[];
  readonly open: readonly Open[];
  readonly undelivered: readonly Undelivered[];
  /** Absent if no task needs one. It may run from cron, so only what waits for it counts against `healthy`. */
  readonly relay?: RelayStatus;
}

export async function readStatus(
  server: Server,
  folder: string,
  locals: readonly LocalTask[],
): Promise<StatusReport> {
  const onServer = await server.tasks();
  const ids = new Map(pairUp(locals, onServer).pairs.map(({ local, remote }) => [local, remote?.task.id]));
  const { pairs, orphans } = pairUp(await withProbe(folder, locals, (local) => ids.get(local)), onServer);
  const now = await server.now();
  const deployed = pairs.flatMap(({ local, remote }) => (remote ? [local] : []));
  const keys = new Map(deployed.map(({ owner, header }) => [owner, header.key]));
  const tasks = await readTaskHealth(server, pairs, now);
  const open = await readOpenAlerts(server, deployed);
  // A courier that is missing is one reason for events to wait, so its queue counts too.
  const undelivered = deployed.length ? await readUndelivered(server, locals, now) : [];
  return {
    healthy: !tasks.some(needsAttention) && undelivered.length === 0,
    now: formatTime(now),
    estate: locals[0]?.header.estate ?? null,
    tasks,
    undelivered: await withCauses(server, undelivered, pairs),
    relay: await relayStatus(folder, (flux) => server.rows("find the relay", flux)),
    others: orphans.map((remote) => ({
      name: remote.task.name,
      status: remote.task.status,
      trial: isTrial(remote),
    })),
    open: open.map(({ id = null, message = null, level, since, owner, group }) => ({
      id,
      level,
      since: formatTime(since),
      message,
      script: keys.get(owner) ?? owner,
      group,
    })),
  };
}
