/** A part of an estate converts as it does in the whole. The tasks that are there already tell where the whole is. */
import { existsSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import type { ExistingTask } from "../output/existing.ts";
import { findSources, type Sources } from "./sources.ts";

/** The inputs' folder, or the one above it from which the most tasks' paths lead to their scripts. */
export function estateRoot(inputsFolder: string, tasks: readonly Pick<ExistingTask, "source">[]): string {
  const depth = tasks.reduce((most, { source }) => Math.max(most, source.split("/").length - 1), 0);
  const folders = [inputsFolder];
  while (folders.length <= depth) folders.push(dirname(folders.at(-1)!));
  const found = folders.map(
    (folder) => tasks.filter(({ source }) => existsSync(join(folder, source))).length,
  );
  return folders[found.indexOf(Math.max(...found))]!;
}

/** What is below the root besides the named inputs. Nothing, unless one of the other scripts has been converted. */
export function restOfEstate(
  root: string,
  named: Sources,
  existing: readonly ExistingTask[],
): Pick<Sources, "definitions" | "handlerFiles" | "loadDirectories"> {
  const paths = new Set(named.definitions.map(({ path }) => path));
  if (!existing.some(({ source, hasScript }) => hasScript && !paths.has(join(root, source))))
    return { definitions: [], handlerFiles: [], loadDirectories: [] };
  const whole = findSources([relative(".", root) || "."]);
  return { ...whole, definitions: whole.definitions.filter(({ path }) => !paths.has(path)) };
}
