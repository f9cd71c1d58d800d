/** Adds to each task what lies in other files: its vars, and what `pull` recorded of it. */
import { existsSync } from "node:fs";
import { join, relative } from "node:path";
import { attempt, CommandError } from "../errors.ts";
import { filesBeside } from "../files/beside.ts";
import { relativePath } from "../files/walk.ts";
import { MANIFEST_FILE, readManifest } from "../pull/manifest.ts";
import type { Definition } from "./definition.ts";
import { stemPath, VARS_ENDINGS } from "./sources.ts";
import { readVarsFile } from "./task-files.ts";

export function withManifests(definitions: readonly Definition[]): Definition[] {
  const homes = new Set(definitions.map(({ home }) => home));
  const manifests = new Map(
    [...homes]
      .filter((home) => existsSync(join(home, MANIFEST_FILE)))
      .map((home) => [home, readManifest(relative(".", home))]),
  );
  return definitions.map((definition) => {
    const entry = manifests.get(definition.home)?.tasks[relativePath(definition.home, definition.path)];
    if (!entry) return definition;
    const dbrps = entry.dbrps.map(({ db, rp }) => ({ database: db, retentionPolicy: rp }));
    return { ...definition, id: entry.id, disabled: entry.status === "disabled", dbrps };
  });
}

/** A task's own vars come first, then those of --vars, of a file beside it, and of the configuration. */
export function withVars(
  definitions: readonly Definition[],
  flagged: string | undefined,
  configured: string | undefined,
): Definition[] {
  const [fromFlag, fromConfig] = [flagged, configured].map((file) => (file ? readVarsFile(file) : undefined));
  const varsFilesOf = filesBeside(VARS_ENDINGS);
  return definitions.map((definition) => {
    if (definition.problem || Object.keys(definition.vars ?? {}).length > 0) return definition;
    const [beside] = varsFilesOf(stemPath(definition.path));
    const found = fromFlag ?? (beside ? attempt(() => readVarsFile(relative(".", beside))) : fromConfig);
    if (found instanceof CommandError) return { ...definition, problem: found };
    return {
      ...definition,
      vars: found?.vars,
      dbrps: definition.dbrps?.length ? definition.dbrps : found?.dbrps,
    };
  });
}
