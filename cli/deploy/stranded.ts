/** Events that wait for a task which is about to go, or to take another name, and that nothing would then send. */
import { setTimeout as sleep } from "node:timers/promises";
import { isCourier } from "../../src/convert/header.ts";
import { ownerIn } from "../../src/estate/estate.ts";
import { readUndelivered } from "../status/undelivered.ts";
import { counted } from "../terminal/output.ts";
import type { Objection } from "./harm.ts";
import type { LocalTask } from "./local.ts";
import { movesState, type Plan } from "./plan.ts";
import { asLocal, type RemoteTask } from "./remote.ts";
import { MINUTE } from "./schedule.ts";
import type { Server } from "./server.ts";

const [LOOKS, PAUSE_MILLISECONDS] = [10, 2000];

const serves = ({ header, owner }: LocalTask, endpoint: string): boolean =>
  isCourier(header) ? endpoint === ownerIn(header.estate, header.source) : endpoint.startsWith(`${owner}/`);

/** `ahead` also counts the events that are still on their way. */
async function waitingFor(
  server: Server,
  remotes: readonly RemoteTask[],
  ahead = 0n,
): Promise<[string, number][]> {
  if (!remotes.length) return [];
  const buckets = await server.buckets();
  const tasks = remotes
    .flatMap((remote) => asLocal(remote) ?? [])
    .filter(({ header }) => buckets.has(header.state ?? ""));
  const waiting = (await readUndelivered(server, tasks, (await server.now()) + ahead)).filter(
    ({ state }) => state === "waiting",
  );
  return tasks.flatMap((task): [string, number][] => {
    const count = waiting.reduce((sum, each) => sum + (serves(task, each.endpoint) ? each.count : 0), 0);
    return count ? [[task.name, count]] : [];
  });
}

export async function objectionsToStranding(
  server: Server,
  { changes, deletions }: Plan,
): Promise<Objection[]> {
  const moving = changes.filter(movesState).flatMap(({ remote }) => remote ?? []);
  // The tasks of one script share its queues.
  const going = [...deletions, ...moving].filter(
    ({ owner }) => !changes.some(({ local }) => local.owner === owner),
  );
  const found = [];
  // Those that join an estate are in none as yet, and each reading keeps to one.
  for (const estate of new Set(going.map((remote) => remote.estate)))
    found.push(
      ...(await waitingFor(
        server,
        going.filter((remote) => remote.estate === estate),
      )),
    );
  return found.map(([task, count]) => ({
    task,
    code: "undelivered",
    message: `${task} has ${counted(count, "event")} still to send, which would be lost.`,
  }));
}

/** Until a moment ago, tasks may have been storing requests for couriers that are now to go. */
export async function letCouriersFinish(server: Server, deletions: readonly RemoteTask[]): Promise<void> {
  const couriers = deletions.filter(
    ({ header, task }) => header && isCourier(header) && task.status === "active",
  );
  for (let look = 0; look < LOOKS && (await waitingFor(server, couriers, MINUTE)).length; look++)
    await sleep(PAUSE_MILLISECONDS);
}
