/** What it takes to make the estate's tasks on a server the same as a folder's. */
import { isCourier } from "../../src/convert/header.ts";
import type { Task } from "@influxdata/influxdb-client-apis";
import { renamesAmong } from "./likeness.ts";
import type { LocalTask } from "./local.ts";
import { isEditedOnServer, type Pair, pairUp, type RemoteTask } from "./remote.ts";
import type { TaskStatus } from "./server.ts";

export interface PlanFlags {
  readonly inactive?: boolean;
  readonly prune?: boolean;
  readonly force?: boolean;
  readonly takeOver?: boolean;
}

export type Action = "create" | "update" | "rename" | "take over" | "activate" | "deactivate" | "keep";

export interface Change extends Pair {
  readonly action: Action;
  readonly status: TaskStatus;
  /** A roll-back only switches off a task that was edited on the server. */
  readonly keepsServerText: boolean;
  /** A task of no estate that may be this one, or another team's. */
  readonly namesake?: RemoteTask;
  /** The tasks that its script gave before and gives no longer. They go, whether or not the rest are pruned. */
  readonly formerParts: readonly RemoteTask[];
}

export interface Plan {
  /** In the order in which to make them. */
  readonly changes: readonly Change[];
  readonly deletions: readonly RemoteTask[];
  /** The estate's tasks that are not in the folder, and stay. */
  readonly orphans: readonly RemoteTask[];
}

export const changesText = ({ local, remote, keepsServerText }: Change): boolean =>
  !keepsServerText && remote?.task.flux !== local.flux;

export const movesState = ({ local, remote }: Pair): boolean =>
  remote !== undefined && remote.owner !== local.owner;

function actionOf({ local, remote }: Pair, status: TaskStatus, keepsServerText: boolean): Action {
  if (!remote) return "create";
  if (remote.estate !== local.header.estate) return "take over";
  if (remote.key !== local.header.key) return "rename";
  if (remote.task.flux !== local.flux && !keepsServerText) return "update";
  return remote.task.status === status ? "keep" : status === "active" ? "activate" : "deactivate";
}

/** A key may have gained a folder, as it does when a configuration file is first made. */
function namesakesOf(
  { header }: LocalTask,
  unclaimed: readonly RemoteTask[],
  locals: readonly LocalTask[],
): RemoteTask[] {
  const same = unclaimed.filter(({ key }) => key === header.key);
  const mayBe = (key: string, local: string): boolean => local === key || local.endsWith(`/${key}`);
  const isOnlyOurs = (key: string): boolean =>
    locals.every((other) => other.header.key === header.key || !mayBe(key, other.header.key));
  return same.length ? same : unclaimed.filter(({ key }) => mayBe(key, header.key) && isOnlyOurs(key));
}

/** A courier starts before the tasks whose events it sends, and stops after them. */
const turnOf = ({ local, status }: Change): number =>
  isCourier(local.header) ? (status === "active" ? -1 : 1) : 0;

/** The couriers of no estate that no task needs once these have joined one. */
function abandonedCouriers(unclaimed: readonly RemoteTask[], changes: readonly Change[]): RemoteTask[] {
  const staying = unclaimed.filter(
    (remote) => !changes.some((change) => change.remote === remote || change.formerParts.includes(remote)),
  );
  const needed = new Set(staying.filter(({ header }) => !header || !isCourier(header)));
  for (const { header } of needed) {
    for (const courier of staying)
      if (header?.couriers?.includes(courier.header?.source ?? "")) needed.add(courier);
  }
  return staying.filter((remote) => !needed.has(remote));
}

export function planChanges(locals: readonly LocalTask[], tasks: readonly Task[], flags: PlanFlags): Plan {
  const { pairs, orphans, unclaimed } = pairUp(locals, tasks);
  const keys = new Set(locals.map(({ header }) => header.key));
  const strangers = orphans.filter(({ key }) => !keys.has(key));
  const news = new Set(
    pairs.flatMap(({ local, remote }) => (remote || isCourier(local.header) ? [] : [local])),
  );
  const renames = renamesAmong([...news], strangers);

  const changes = pairs.map(({ local, remote: same }): Change => {
    const { key, part } = local.header;
    const isKept = (other: RemoteTask) =>
      locals.some(({ header }) => header.key === key && header.part === other.part);
    const namesakes = news.has(local) && !renames.has(local) ? namesakesOf(local, unclaimed, locals) : [];
    const taken = flags.takeOver ? namesakes : [];
    const remote = same ?? renames.get(local) ?? taken.find((other) => other.part === part);
    const formerParts = [
      ...orphans.filter((other) => other.key === key),
      ...taken.filter((other) => !isKept(other)),
    ];
    const status = flags.inactive ? "inactive" : local.header.status;
    const isEdited = same !== undefined && same.task.flux !== local.flux && isEditedOnServer(same);
    const keepsServerText = isEdited && Boolean(flags.inactive) && !flags.force;
    const action = actionOf({ local, remote }, status, keepsServerText);
    return {
      local,
      remote,
      status,
      action,
      keepsServerText,
      formerParts,
      namesake: flags.takeOver ? undefined : namesakes[0],
    };
  });
  const renamed = new Set(renames.values());
  const abandoned = flags.takeOver ? abandonedCouriers(unclaimed, changes) : [];
  const left = [...strangers.filter((remote) => !renamed.has(remote)), ...abandoned];
  return {
    changes: changes.toSorted((a, b) => turnOf(a) - turnOf(b)),
    deletions: [...new Set(changes.flatMap(({ formerParts }) => formerParts)), ...(flags.prune ? left : [])],
    orphans: flags.prune ? [] : left,
  };
}
