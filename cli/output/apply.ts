import { unlinkSync } from "node:fs";
import { join } from "node:path";
import { attempt, causeOf, CommandError } from "../errors.ts";
import { writeFileAtomically } from "../files/write.ts";
import type { PlannedFile } from "./plan.ts";

export interface Permissions {
  /** Give up edits to generated files. */
  readonly force?: boolean;
  /** Delete orphans. */
  readonly prune?: boolean;
}

export interface Applied {
  readonly written: PlannedFile[];
  readonly deleted: PlannedFile[];
  /** Left as they are, for want of permission. */
  readonly spared: PlannedFile[];
  readonly failed: PlannedFile[];
  readonly problems: CommandError[];
}

function isAllowed({ state, before }: PlannedFile, { force = false, prune = false }: Permissions): boolean {
  if (state === "foreign" || (before?.header.edited && !force)) return false;
  return state !== "orphaned" || prune;
}

function remove(path: string): void {
  try {
    unlinkSync(path);
  } catch (error) {
    throw new CommandError(`Cannot delete ${path}: ${causeOf(error)}.`);
  }
}

export function applyPlan(out: string, files: readonly PlannedFile[], permissions: Permissions): Applied {
  const applied: Applied = { written: [], deleted: [], spared: [], failed: [], problems: [] };
  const changes = files.filter(({ state }) => state !== "fresh");
  const incomplete = new Set<unknown>();
  // Writes come first: a task is deleted only once those that replace it are in place.
  for (const file of changes.toSorted((a, b) => Number(!a.after) - Number(!b.after))) {
    const { path, after, outcome } = file;
    const allowed = isAllowed(file, permissions) && (after !== undefined || !incomplete.has(outcome));
    const change = () => (after ? writeFileAtomically(join(out, path), after) : remove(join(out, path)));
    const problem = allowed ? attempt(change) : undefined;
    if (problem) applied.problems.push(problem);
    if (after && (problem || !allowed)) incomplete.add(outcome);
    applied[!allowed ? "spared" : problem ? "failed" : after ? "written" : "deleted"].push(file);
  }
  return applied;
}
