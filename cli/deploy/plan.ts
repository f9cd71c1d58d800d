/** The tasks in a folder, and what it takes to make a server's the same. */
import type { Task } from "@influxdata/influxdb-client-apis";
import { readHeader, type StoredHeader } from "../../src/convert/header.ts";
import { firstTypeError } from "../../src/convert/type-check.ts";
import { CommandError } from "../errors.ts";
import { readTextFile } from "../files/read.ts";
import { filesBelow, isFolder } from "../files/walk.ts";
import { warn } from "../terminal/output.ts";
import type { Server } from "./server.ts";
import { readTaskOption } from "./task-option.ts";

export interface LocalTask {
  readonly file: string;
  readonly name: string;
  readonly flux: string;
  readonly header: StoredHeader;
  /** The task's description on the server, by which we know it again. This is a stored format. */
  readonly mark: string;
}

const MARK = "Managed by tick2flux: ";
export const isOurs = ({ description }: Task): boolean => description?.startsWith(MARK) ?? false;

async function readTask(file: string): Promise<LocalTask | undefined> {
  const flux = readTextFile(file);
  const header = readHeader(flux);
  if (!header) return void warn(`${file} was not made by tick2flux, so it is left out.`);
  // The server checks only a task's syntax when it saves it.
  const error = header.edited ? await firstTypeError(flux) : undefined;
  const option = error ? undefined : readTaskOption(flux);
  if (!option)
    throw new CommandError(`${file}: ${error ?? "it has no task option with a name and a schedule."}`);
  return { file, name: option.name, flux, header, mark: MARK + JSON.stringify([header.key, header.part]) };
}

export async function readTasks(folder: string): Promise<LocalTask[]> {
  if (!isFolder(folder))
    throw new CommandError(`${folder} is not a folder.`, {
      hint: "Name the folder that `convert --out` wrote.",
    });
  const tasks = new Map<string, LocalTask>();
  const files = filesBelow(folder, (problem) => {
    throw problem;
  });
  for (const file of files.filter((each) => each.endsWith(".flux")).sort()) {
    const task = await readTask(file);
    const twin = task && tasks.get(task.mark);
    if (twin)
      throw new CommandError(`${twin.file} and ${file} have the same key, and would share their state.`, {
        hint: "Convert their scripts together, or give one `// tick2flux: key NAME`.",
      });
    if (task) tasks.set(task.mark, task);
  }
  if (!tasks.size) throw new CommandError(`There is no converted task in ${folder}.`);
  return [...tasks.values()];
}

export interface Change {
  readonly local: LocalTask;
  readonly remote?: Task;
  readonly status: "active" | "inactive";
}

export const isNeeded = ({ local, remote, status }: Change): boolean =>
  remote?.flux !== local.flux || remote.status !== status;

export function planChanges(
  locals: readonly LocalTask[],
  remotes: readonly Task[],
  inactive: boolean,
): { changes: Change[]; orphans: Task[] } {
  const ours = remotes.filter(isOurs);
  const changes = locals.map((local): Change => {
    const [remote, twin] = ours.filter(({ description }) => description === local.mark);
    if (twin)
      throw new CommandError(
        `Two tasks on the server, ${remote!.id} and ${twin.id}, both stand for ${local.file}.`,
        { hint: "Delete one of them." },
      );
    return { local, remote, status: inactive ? "inactive" : local.header.status };
  });
  const marks = new Set(locals.map(({ mark }) => mark));
  return { changes, orphans: ours.filter(({ description }) => !marks.has(description!)) };
}

/** The server runs a task that is created inactive. So such a task starts as this, is switched off, and only then gets its script. */
const harmless = (name: string): string =>
  `import "array"\n\noption task = {name: ${JSON.stringify(name).replaceAll("${", "\\${")}, every: 1000h}\n\narray.from(rows: [{staged: true}])\n`;

/** After an interruption, any step can be the first of the next deploy. */
export async function applyChange(
  server: Server,
  { local: { name, flux, mark }, remote, status }: Change,
): Promise<void> {
  const task = remote ?? (await server.createTask(name, status === "active" ? flux : harmless(name), mark));
  if (status === "inactive" && task.status !== status) await server.updateTask(task, { status });
  if (task.flux !== flux) await server.updateTask(task, { flux });
  if (status === "active" && task.status !== status) await server.updateTask(task, { status });
}
