import { readdirSync } from "node:fs";
import { basename, dirname, join } from "node:path";

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/**
 * Makes a search for the files that go with a script: those with its stem and one of these endings, in any case.
 * Each folder is listed once. The files come in the order of the endings.
 */
export function filesBeside(endings: readonly string[]): (stem: string) => string[] {
  const folders = new Map<string, Map<string, string[]>>();

  function byStem(folder: string): Map<string, string[]> {
    const [names, found] = [namesIn(folder), new Map<string, string[]>()];
    for (const ending of endings) {
      for (const name of names.filter((each) => each.toLowerCase().endsWith(ending))) {
        const stem = name.slice(0, -ending.length);
        found.set(stem, [...(found.get(stem) ?? []), join(folder, name)]);
      }
    }
    return found;
  }

  return (stem) => {
    const folder = dirname(stem);
    if (!folders.has(folder)) folders.set(folder, byStem(folder));
    return folders.get(folder)!.get(basename(stem)) ?? [];
  };
}
