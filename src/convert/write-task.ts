/** Makes the text of one translated task: its header, its code without credentials in the comments, its checksum. */
import { posix } from "node:path";
import type { Verdict } from "../diagnostics/diagnostic.ts";
import { emitFile } from "../emit/emit.ts";
import type { Estate } from "../estate/estate.ts";
import type { CompiledTask } from "./compile.ts";
import type { ConvertedTask, Finding, ScriptSource } from "./conversion.ts";
import { type Caveat, type Header, headerLines, scopeOf, seal } from "./header.ts";
import { sortedSet, taskPath } from "./paths.ts";

export interface TaskContext {
  readonly source: ScriptSource;
  readonly estate: Estate;
  readonly verdict: Verdict;
  readonly links: Pick<Header, "couriers" | "takesOver">;
  readonly findings: readonly Finding[];
  /** Undefined if the script has no credential to hide. */
  readonly redact: ((text: string) => string) | undefined;
}

export interface WrittenTask {
  readonly task: ConvertedTask;
  readonly outline: string;
}

function withEditedComments<Tree>(tree: Tree, edit: (text: string) => string[]): Tree {
  if (Array.isArray(tree)) return tree.map((item) => withEditedComments(item, edit)) as Tree;
  if (typeof tree !== "object" || tree === null) return tree;
  const entries = Object.entries(tree).map(([key, value]) => [
    key,
    key === "comments" ? (value as string[] | undefined)?.flatMap(edit) : withEditedComments(value, edit),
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

export function writeTask(task: CompiledTask, context: TaskContext): WrittenTask {
  const { source, estate, verdict, findings, redact } = context;
  const { suffix, schedule, explanation } = task;
  const needs = {
    reads: sortedSet(task.reads),
    writes: sortedSet(task.writes),
    secrets: sortedSet(task.secrets),
  };
  const header: Header = {
    source: posix.basename(source.path),
    ...scopeOf(estate.settings),
    key: source.key,
    part: suffix,
    verdict,
    status: source.disabled ? "inactive" : "active",
    state: estate.settings.stateBucket,
    ...needs,
    ...context.links,
    formerSecrets: task.formerSecrets,
  };
  // A script's comments are carried over, except those that speak to the converter. People leave old tokens in them.
  const edit = (text: string): string[] => (/^\s*tick2flux:/.test(text) ? [] : [redact?.(text) ?? text]);
  const file = redact || source.text.includes("tick2flux:") ? withEditedComments(task.file, edit) : task.file;
  const remarks = file.header.flatMap(edit);
  const opening = remarks.length > 0 ? ["", ...remarks] : [];
  const { text, outline } = emitFile({
    ...file,
    header: [...headerLines(header, caveatsOf(findings)), ...opening],
  });
  return {
    task: {
      path: taskPath(source.path, suffix),
      flux: seal(text),
      schedule,
      keepsState: true,
      explanation,
      ...needs,
    },
    outline,
  };
}
