/** Makes the text of one translated task: its header, its code without credentials in the comments, its checksum. */
import type { Verdict } from "../diagnostics/diagnostic.ts";
import { posix } from "node:path";
import { emitFile } from "../emit/emit.ts";
import type { Estate } from "../estate/estate.ts";
import type { TranslatedTask } from "../translate/task.ts";
import type { ConvertedTask, Finding, ScriptSource } from "./conversion.ts";
import { type Caveat, type Header, headerLines, seal } from "./header.ts";
import { sortedSet, taskPath } from "./paths.ts";

export interface TaskContext {
  readonly source: ScriptSource;
  readonly estate: Estate;
  readonly verdict: Verdict;
  readonly findings: readonly Finding[];
  /** Undefined if the script has no credential to hide. */
  readonly redact: ((text: string) => string) | undefined;
}

/** A script's comments are carried over, and people leave old tokens in comments. */
function withRedactedComments<Tree>(tree: Tree, redact: (text: string) => string): Tree {
  if (Array.isArray(tree)) return tree.map((item) => withRedactedComments(item, redact)) as Tree;
  if (typeof tree !== "object" || tree === null) return tree;
  const entries = Object.entries(tree).map(([key, value]) => [
    key,
    key === "comments" ? (value as string[] | undefined)?.map(redact) : withRedactedComments(value, redact),
  ]);
  return Object.fromEntries(entries) as Tree;
}

/** Without line numbers, which would make a task stale for every comment that is added to its script. */
function caveatsOf(findings: readonly Finding[]): Caveat[] {
  const caveats = findings
    .filter(({ severity }) => severity !== "note")
    .map(({ code, message, accepted }) => ({
      code,
      text: accepted ? `${message} Accepted: ${accepted}` : message,
    }));
  return [...new Map(caveats.map((caveat) => [caveat.code + caveat.text, caveat])).values()];
}

export function writeTask(task: TranslatedTask, context: TaskContext): ConvertedTask {
  const { source, estate, verdict, findings, redact } = context;
  const { suffix, schedule, keepsState } = task;
  const needs = {
    reads: sortedSet(task.reads),
    writes: sortedSet(task.writes),
    secrets: sortedSet(task.secrets),
  };
  const header: Header = {
    source: posix.basename(source.path),
    key: source.key,
    part: suffix,
    verdict,
    status: source.disabled ? "inactive" : "active",
    state: keepsState ? estate.settings.stateBucket : undefined,
    ...needs,
  };
  const file = redact ? withRedactedComments(task.file, redact) : task.file;
  const opening = file.header.length > 0 ? ["", ...file.header.map(redact ?? String)] : [];
  const flux = seal(emitFile({ ...file, header: [...headerLines(header, caveatsOf(findings)), ...opening] }));
  return { path: taskPath(source.path, suffix), flux, schedule, keepsState, ...needs };
}
