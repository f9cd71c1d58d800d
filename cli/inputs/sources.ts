/** Finds, among the paths that a user names, the tasks and the files that go with them. */
import { existsSync, realpathSync } from "node:fs";
import { basename, dirname, extname, join, relative, resolve, sep } from "node:path";
import { commonFolder, compareText } from "../../src/convert/paths.ts";
import { looksLikeHandlerFile } from "../../src/estate/read-handler.ts";
import { attempt, CommandError } from "../errors.ts";
import { filesBeside } from "../files/beside.ts";
import { isAccessProblem, readTextFile, STANDARD_INPUT } from "../files/read.ts";
import { filesBelow, isFolder, statOf } from "../files/walk.ts";
import { type Definition, plainDefinition } from "./definition.ts";
import { isShowOutput, readShowOutput } from "./show-output.ts";
import { isApiAnswer, isTemplateTask, readApiAnswer, readTemplateTask } from "./task-files.ts";

export interface Sources {
  readonly definitions: readonly Definition[];
  readonly handlerFiles: readonly string[];
  /** Absolute. */
  readonly loadDirectories: readonly string[];
  /** Templates of a load directory that no task uses. */
  readonly idleTemplates: readonly string[];
  /** Paths that could not be read at all. */
  readonly problems: readonly CommandError[];
}

export const VARS_ENDINGS = [".vars.json", ".vars.yaml", ".vars.yml"];

const STANDARD_INPUT_NAME = "stdin.tick";

const extensionOf = (file: string): string => extname(file).toLowerCase();
const isScriptName = (file: string): boolean => [".tick", ".tickscript"].includes(extensionOf(file));
const isDataName = (file: string): boolean => [".yaml", ".yml", ".json"].includes(extensionOf(file));
export const isTestFile = (file: string): boolean => /\.test\.ya?ml$/i.test(file);
const folderName = (file: string): string => basename(dirname(resolve(file)));
export const stemPath = (file: string): string => file.slice(0, file.length - extname(file).length);

/** The folder that the output mirrors. */
export function inputsFolder(paths: readonly string[]): string {
  const folders = paths.map((path) => (isFolder(path) ? resolve(path) : dirname(resolve(path))));
  return resolve(commonFolder(folders, sep) + sep);
}

/** A file that was named, or is called a script, is a task in some form. Any other has to look like one. */
function definitionsIn(file: string, text: string, isWanted: boolean): Definition[] {
  if (isShowOutput(text)) return [readShowOutput(file, text)];
  if (isApiAnswer(text)) return readApiAnswer(file, text);
  if (isDataName(file) && isTemplateTask(text) && !/\.vars\.\w+$/i.test(file)) {
    return isWanted || folderName(file) === "tasks" ? [readTemplateTask(file, text)] : [];
  }
  return isWanted ? [plainDefinition(file, text)] : [];
}

/** One file under two names is one task, unless the names give it two ids. */
function withoutRepeats(definitions: readonly Definition[]): Definition[] {
  const realPath = (path: string) => (statOf(path)?.isFile() ? realpathSync(path) : path);
  const scripts = new Set(
    definitions.filter(({ path }) => isScriptName(path)).map(({ path }) => stemPath(path)),
  );
  const byIdentity = new Map<string, Definition>();
  for (const definition of definitions) {
    const { path, id } = definition;
    const isCopyOfScript = !isScriptName(path) && scripts.has(stemPath(path));
    const real = realPath(path);
    const identity = `${real}\n${id}`;
    if (!isCopyOfScript && (!byIdentity.has(identity) || real === path)) byIdentity.set(identity, definition);
  }
  return [...byIdentity.values()].sort((a, b) => compareText(a.path, b.path));
}

export function findSources(paths: readonly string[]): Sources {
  const problems: CommandError[] = [];
  const found: Definition[] = [];
  const handlerFiles = new Map<string, string>();
  const named = new Set(paths.map((path) => resolve(path)));
  const below = (folder: string) => filesBelow(folder, (problem) => problems.push(problem));
  const addHandlerFile = (file: string) => handlerFiles.set(resolve(file), file);

  function take(path: string): void {
    const file = path === STANDARD_INPUT ? STANDARD_INPUT_NAME : path;
    const isWanted = named.has(resolve(path)) || isScriptName(file);
    if (isTestFile(file)) return;
    if (!isWanted && !isDataName(file) && extensionOf(file) !== ".txt") return;
    const result = attempt(() => {
      const text = readTextFile(path);
      const isHandler =
        isDataName(file) && !isApiAnswer(text) && !isTemplateTask(text) && looksLikeHandlerFile(text);
      if (isHandler) addHandlerFile(file);
      return isHandler ? [] : definitionsIn(file, text, isWanted);
    });
    if (!(result instanceof CommandError)) return void found.push(...result);
    const isTask = isWanted || folderName(file) === "tasks" || result.cause === undefined;
    if (isTask && isAccessProblem(result)) problems.push(result);
    const isMissing = named.has(resolve(path)) && path !== STANDARD_INPUT && !existsSync(path);
    if (isTask && !isMissing) found.push({ ...plainDefinition(file, ""), problem: result });
  }

  for (const path of new Set(paths)) (isFolder(path) ? below(path) : [path]).forEach(take);

  // Other tools have folders named tasks, templates and handlers too; only Kapacitor's holds a task of ours.
  const loadDirectories = [
    ...new Set(found.filter(({ path }) => folderName(path) === "tasks").map(({ home }) => home)),
  ];
  for (const directory of loadDirectories) {
    const handlers = relative(".", join(directory, "handlers"));
    if (isFolder(handlers)) below(handlers).filter(isDataName).forEach(addHandlerFile);
  }
  const used = new Set(
    found.flatMap(({ path, origin }) => (resolve(origin.file) === path ? [] : resolve(origin.file))),
  );
  const varsFilesOf = filesBeside(VARS_ENDINGS);
  const isTemplate = ({ path }: Definition) =>
    folderName(path) === "templates" &&
    loadDirectories.includes(dirname(dirname(path))) &&
    !named.has(path) &&
    varsFilesOf(stemPath(path)).length === 0;

  return {
    definitions: withoutRepeats(found.filter((definition) => !isTemplate(definition))),
    handlerFiles: [...handlerFiles.keys()].sort(compareText).map((path) => handlerFiles.get(path) ?? path),
    loadDirectories,
    idleTemplates: found
      .filter((each) => isTemplate(each) && !used.has(each.path))
      .map(({ origin }) => origin.file),
    problems,
  };
}
