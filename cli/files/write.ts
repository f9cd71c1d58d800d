import { mkdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { causeOf, CommandError } from "../errors.ts";

/** Leaves the old file or the new one, never half of either. The caller decides whether `path` is ours to replace. */
export function writeFileAtomically(path: string, text: string, mode?: number): void {
  const draft = join(dirname(path), `.tick2flux-${process.pid}.tmp`);
  let drafting = false;
  try {
    mkdirSync(dirname(path), { recursive: true });
    drafting = true;
    writeFileSync(draft, text, { mode: mode ?? statSync(path, { throwIfNoEntry: false })?.mode });
    renameSync(draft, path);
  } catch (error) {
    if (drafting) discard(draft);
    throw new CommandError(`Cannot write ${path}: ${causeOf(error)}.`);
  }
}

function discard(draft: string): void {
  try {
    rmSync(draft, { force: true });
  } catch {
    // The folder refuses every change, so the draft was never made; the first error is the one to show.
  }
}
