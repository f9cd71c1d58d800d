/** A part of an estate converts as it does in the whole. The tasks that are there already tell where the whole is. */
import { existsSync } from "node:fs";
import { dirname, join, relative, resolve, sep } from "node:path";
import { commonFolder, compareText } from "../../src/convert/paths.ts";
import { type ExistingTask, existingTasks } from "../output/existing.ts";
import { findSources, type Sources } from "./sources.ts";

export interface Surroundings {
  /** The folder that the output mirrors. */
  readonly root: string;
  readonly existing: readonly ExistingTask[];
  /** The scripts that were not named, and the handler files and load directories of the whole. */
  readonly rest: Pick<Sources, "definitions" | "handlerFiles" | "loadDirectories">;
}

/** The inputs' folder, or the one above it from which the most tasks' paths lead to their scripts. */
function rootOf(inputsFolder: string, out: string, tasks: readonly ExistingTask[]): string {
  const highest = resolve(commonFolder([inputsFolder, dirname(resolve(out))], sep) + sep);
  const folders = [inputsFolder];
  for (let folder = inputsFolder; folder !== highest && folder !== dirname(folder);)
    folders.push((folder = dirname(folder)));
  const found = folders.map(
    (folder) => tasks.filter(({ source }) => existsSync(join(folder, source))).length,
  );
  return folders[found.indexOf(Math.max(...found))]!;
}

export function surroundingsOf(inputsFolder: string, named: Sources, out: string | undefined): Surroundings {
  const seen = out === undefined ? [] : existingTasks(out, inputsFolder);
  const root = out === undefined ? inputsFolder : rootOf(inputsFolder, out, seen);
  const existing = out === undefined || root === inputsFolder ? seen : existingTasks(out, root);
  const paths = new Set(named.definitions.map(({ path }) => path));
  const isPart = existing.some(({ source, hasScript }) => hasScript && !paths.has(join(root, source)));
  if (!isPart && root === inputsFolder) return { root, existing, rest: { ...named, definitions: [] } };

  const whole = findSources([relative(".", root) || "."]);
  const handlerFiles = [...whole.handlerFiles, ...named.handlerFiles].map((file) => resolve(file));
  const rest = {
    definitions: whole.definitions.filter(({ path }) => !paths.has(path)),
    handlerFiles: [...new Set(handlerFiles)].sort(compareText).map((file) => relative(".", file)),
    loadDirectories: [...new Set([...whole.loadDirectories, ...named.loadDirectories])],
  };
  return { root, existing, rest };
}
