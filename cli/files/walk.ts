import { type Dirent, readdirSync, realpathSync, type Stats, statSync } from "node:fs";
import { join, relative, sep } from "node:path";
import { compareText } from "../../src/convert/paths.ts";
import { causeOf, CommandError } from "../errors.ts";

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

export const isFolder = (path: string): boolean => statOf(path)?.isDirectory() ?? false;

/** With `/`, on every system. */
export const relativePath = (from: string, to: string): string => relative(from, to).replaceAll(sep, "/");

const isSkipped = ({ name }: Dirent): boolean => name.startsWith(".") || name === "node_modules";

/**
 * The files below a folder, in a fixed order and without hidden ones. Links are followed, and a folder that has
 * several names is entered once, by its own name if it can be. A broken link counts as a file.
 */
export function filesBelow(root: string, onProblem: (problem: CommandError) => void): string[] {
  const files: string[] = [];
  const entered = new Set<string>();
  const pending = [root];

  function entriesOf(folder: string): Dirent[] {
    try {
      const real = realpathSync(folder);
      if (entered.has(real)) return [];
      entered.add(real);
      return readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
    } catch (error) {
      onProblem(new CommandError(`Cannot read ${folder}: ${causeOf(error)}.`));
      return [];
    }
  }

  function enter(folder: string): void {
    for (const entry of entriesOf(folder).filter((each) => !isSkipped(each))) {
      const path = join(folder, entry.name);
      const target = entry.isSymbolicLink() ? statOf(path) : entry;
      if (entry.isDirectory()) enter(path);
      else if (target?.isDirectory()) pending.push(path);
      else if (!target || target.isFile()) files.push(path);
    }
  }

  for (const folder of pending) enter(folder);
  return files;
}
