/** Gives each task its place in the output, its key, and what the configuration says of it alone. */
import { isAbsolute, posix } from "node:path";
import picomatch from "picomatch";
import type { ScriptSource } from "../../src/convert/conversion.ts";
import { readDirectives } from "../../src/convert/directives.ts";
import { assignKeys } from "../../src/convert/keys.ts";
import { withoutExtension } from "../../src/convert/paths.ts";
import type { LoadedConfig } from "../config/load.ts";
import { timingOf } from "../config/settings.ts";
import { relativePath } from "../files/walk.ts";
import type { ExistingTask } from "../output/existing.ts";
import type { Definition, Origin } from "./definition.ts";

export interface InputScript {
  readonly source: ScriptSource;
  readonly origin: Origin;
}

const leadsOutside = (path: string): boolean => /^\.\.(\/|$)/.test(path) || isAbsolute(path);

function keysOf(
  definitions: readonly Definition[],
  root: string,
  anchor: string | undefined,
  existing: readonly ExistingTask[],
): string[] {
  const stems = definitions.map(({ path }) => withoutExtension(relativePath(root, path)));
  const converting = new Set(stems);
  const inherited = new Map(existing.map(({ source, header }) => [withoutExtension(source), header.key]));
  const held = existing.filter(
    ({ source, hasScript }) => hasScript && !converting.has(withoutExtension(source)),
  );
  const claims = definitions.map(({ id, home, text }, index) => {
    const anchored = anchor === undefined ? undefined : relativePath(anchor, home);
    return {
      id,
      folder: home.replaceAll("\\", posix.sep),
      anchoredFolder: anchored === undefined || leadsOutside(anchored) ? undefined : anchored,
      pinned: readDirectives(text).key,
      inherited: inherited.get(stems[index] ?? ""),
    };
  });
  return assignKeys(
    claims,
    held.map(({ header }) => header.key),
  );
}

export function scriptsOf(
  definitions: readonly Definition[],
  root: string,
  { config, folder }: LoadedConfig,
  existing: readonly ExistingTask[],
): InputScript[] {
  const keys = keysOf(definitions, root, folder, existing);
  const rules = (config.accept ?? []).map(({ scripts, ...acceptance }) => ({
    acceptance,
    covers: scripts === undefined ? () => true : picomatch(scripts, { dot: true }),
  }));
  const timings = (config.scripts ?? []).map(({ match, ...timing }) => ({
    timing: timingOf(timing),
    covers: picomatch(match, { dot: true }),
  }));
  const covering = <Rule extends { covers(path: string): boolean }>(
    all: readonly Rule[],
    path: string,
  ): Rule[] => all.filter(({ covers }) => covers(relativePath(folder ?? root, path)));
  return definitions.map(({ path, origin, problem, id, text, vars, dbrps, disabled }, index) => ({
    origin,
    source: {
      ...{ path: relativePath(root, path), key: keys[index] ?? id, id, text, vars, dbrps, disabled },
      accepted: covering(rules, path).map((rule) => rule.acceptance),
      timing: Object.assign({}, ...covering(timings, path).map((rule) => rule.timing)),
      unreadable: problem && { message: problem.message, hint: problem.hint },
    },
  }));
}
