import { distance } from "fastest-levenshtein";

/** "Did you mean `window`?", if one of the names is close enough. */
export function didYouMean(name: string, names: Iterable<string>): string | undefined {
  let best: string | undefined;
  let least = Math.min(3, Math.ceil(name.length / 3) + (name.length > 3 ? 1 : 0)) + 1;
  for (const candidate of names) {
    const edits = distance(name.toLowerCase(), candidate.toLowerCase());
    if (edits < least) [best, least] = [candidate, edits];
  }
  return best && `Did you mean \`${best}\`?`;
}
