/** The converted tasks in a folder. */
import { readHeader, type StoredHeader } from "../../src/convert/header.ts";
import { firstTypeError } from "../../src/convert/type-check.ts";
import { ownerIn } from "../../src/estate/estate.ts";
import { CommandError } from "../errors.ts";
import { readTextFile } from "../files/read.ts";
import { filesBelow, isFolder } from "../files/walk.ts";
import { warn } from "../terminal/output.ts";
import { markOf } from "./description.ts";
import { readTaskOption, type Timing } from "./task-option.ts";

export interface LocalTask {
  readonly file: string;
  readonly name: string;
  readonly flux: string;
  readonly header: StoredHeader;
  readonly timing: Timing;
  /** Under which it stores its state. */
  readonly owner: string;
}

/** Kapacitor's id for the task's script. */
export const scriptIdOf = ({ name, header: { part } }: LocalTask): string =>
  part ? name.slice(0, -part.length - 1) : name;

export function localTask(file: string, flux: string, header: StoredHeader): LocalTask {
  const option = readTaskOption(flux);
  if (!option) throw new CommandError(`${file}: it has no task option with a name and a schedule.`);
  return { file, name: option.name, flux, header, timing: option, owner: ownerIn(header.estate, header.key) };
}

async function readTask(file: string): Promise<LocalTask | undefined> {
  const flux = readTextFile(file);
  const header = readHeader(flux);
  if (!header) return void warn(`${file} was not made by tick2flux, so it is left out.`);
  // The server checks only a task's syntax when it saves it.
  const error = header.edited ? await firstTypeError(flux) : undefined;
  if (error) throw new CommandError(`${file}: ${error}`);
  return localTask(file, flux, header);
}

function checkEstate(tasks: readonly LocalTask[], expected: string | undefined): void {
  const estate = expected ?? tasks[0]?.header.estate;
  const stranger = tasks.find(({ header }) => header.estate !== estate);
  if (!stranger) return;
  const named = (name: string | undefined) => (name === undefined ? "no estate" : `the estate ${name}`);
  const other = expected === undefined ? `${tasks[0]?.file} for` : "not for";
  throw new CommandError(
    `${stranger.file} was converted for ${named(stranger.header.estate)}, and ${other} ${named(estate)}.`,
    {
      hint: "A folder holds the tasks of one estate. Convert them all with the same --estate.",
    },
  );
}

/** They all belong to one estate: `estate`, if that is given. */
export async function readTasks(folder: string, estate?: string): Promise<LocalTask[]> {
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
    const twin = task && tasks.get(markOf(task.header));
    if (twin)
      throw new CommandError(`${twin.file} and ${file} have the same key, and would share their state.`, {
        hint: "Convert their scripts together, or give one `// tick2flux: key NAME`.",
      });
    if (task) tasks.set(markOf(task.header), task);
  }
  if (!tasks.size) throw new CommandError(`There is no converted task in ${folder}.`);
  checkEstate([...tasks.values()], estate);
  return [...tasks.values()];
}
