/** Our tasks on the server, and which of a folder's each stands for. */
import type { Task } from "@influxdata/influxdb-client-apis";
import { readHeader, type Redirect, type StoredHeader } from "../../src/convert/header.ts";
import { ownerIn } from "../../src/estate/estate.ts";
import { CommandError } from "../errors.ts";
import { type Description, digestOf, markOf, readDescription } from "./description.ts";
import type { LocalTask } from "./local.ts";
import type { TaskStatus } from "./server.ts";

export interface RemoteTask extends Description {
  readonly task: Task;
  readonly owner: string;
  /** Absent while it is staged, or if someone has removed it. */
  readonly header?: StoredHeader;
}

export interface Pair {
  readonly local: LocalTask;
  readonly remote?: RemoteTask;
}

export interface Pairing {
  readonly pairs: readonly Pair[];
  /** The estate's tasks that are not in the folder. */
  readonly orphans: readonly RemoteTask[];
  /** For a folder with an estate: the tasks that belong to none. */
  readonly unclaimed: readonly RemoteTask[];
}

/** The server runs a task that is created inactive. So such a task starts as this, is switched off, and only then gets its script. */
export const harmless = (name: string): string =>
  `import "array"\n\noption task = {name: ${JSON.stringify(name).replaceAll("${", "\\${")}, every: 1000h}\n\narray.from(rows: [{staged: true}])\n`;

export const isStaged = ({ task }: RemoteTask): boolean => task.flux === harmless(task.name);

/** Whether its text is not what `deploy` sent. */
export const isEditedOnServer = (remote: RemoteTask): boolean =>
  !isStaged(remote) && (remote.header?.edited ?? true) && remote.edited !== digestOf(remote.task.flux);

export function isSwitchedOnServer(remote: RemoteTask): boolean {
  const left: TaskStatus = remote.rest ? "inactive" : (remote.header?.status ?? "active");
  return !isStaged(remote) && remote.task.status !== left;
}

/** Before headers said so, a trial showed only in the name of its endpoint. */
export const redirectsOf = (header: StoredHeader | undefined, flux: string): readonly Redirect[] =>
  header?.redirects?.length
    ? header.redirects
    : /_endpoint: "redirect-[0-9a-f]{8}"/.test(flux)
      ? ["alerts"]
      : [];

export const isTrial = ({ header, task }: RemoteTask): boolean => redirectsOf(header, task.flux).length > 0;

export function remoteTask(task: Task): RemoteTask | undefined {
  const description = readDescription(task.description);
  if (!description) return undefined;
  const owner = ownerIn(description.estate, description.key);
  return { ...description, task, owner, header: readHeader(task.flux) };
}

/** For what reads a task's stored state. Undefined if it has no header. */
export const asLocal = ({ task, header, owner }: RemoteTask): LocalTask | undefined =>
  header && { file: task.id, name: task.name, flux: task.flux, timing: task, header, owner };

export function pairUp(locals: readonly LocalTask[], tasks: readonly Task[]): Pairing {
  const estate = locals[0]?.header.estate;
  const ours = tasks.flatMap((task) => remoteTask(task) ?? []);
  const byMark = new Map<string, RemoteTask[]>();
  for (const remote of ours) byMark.set(markOf(remote), [...(byMark.get(markOf(remote)) ?? []), remote]);
  const pairs = locals.map((local): Pair => {
    const [remote, twin] = byMark.get(markOf(local.header)) ?? [];
    if (!remote || !twin) return { local, remote };
    throw new CommandError(
      `Two tasks on the server, ${remote.task.id} and ${twin.task.id}, both stand for ${local.file}.`,
      {
        hint: "Delete one of them.",
      },
    );
  });
  const paired = new Set(pairs.map(({ remote }) => remote));
  return {
    pairs,
    orphans: ours.filter((remote) => remote.estate === estate && !paired.has(remote)),
    unclaimed: estate === undefined ? [] : ours.filter((remote) => remote.estate === undefined),
  };
}
