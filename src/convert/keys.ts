/**
 * A script's key tags its stored state and identifies its deployed tasks. These rules are a stored format:
 * docs/configuration.md states them, and a change would make every task forget its open alerts.
 */
import { posix } from "node:path";
import { commonFolder } from "./paths.ts";

export interface KeyClaim {
  readonly id: string;
  /** Where the script is, from any one folder that holds all of them. */
  readonly folder: string;
  /** Where it is, from the configuration file's folder, if it lies below that. */
  readonly anchoredFolder?: string;
  /** From a comment in the script. */
  readonly pinned?: string;
  /** From the task that this conversion replaces. */
  readonly inherited?: string;
}

/** With no anchor, a folder's name may be an accident of the checkout, so it counts only between namesakes. */
function naturalKeys(claims: readonly KeyClaim[]): string[] {
  const foldersById = new Map<string, string[]>();
  for (const { id, folder } of claims) foldersById.set(id, [...(foldersById.get(id) ?? []), folder]);
  const shared = new Map([...foldersById].map(([id, folders]) => [id, commonFolder(folders)]));
  return claims.map(({ id, folder, anchoredFolder }) => {
    const place = anchoredFolder ?? posix.relative(`/${shared.get(id)}`, `/${folder}`);
    return (place ? `${place}/${id}` : id).normalize("NFC");
  });
}

/** Gives each script a key that no other has. `held` are the keys of tasks that this conversion leaves alone. */
export function assignKeys(claims: readonly KeyClaim[], held: readonly string[] = []): string[] {
  const natural = naturalKeys(claims);
  const wishes = claims.map(({ pinned, inherited }, index) => {
    const key = pinned ?? inherited ?? natural[index] ?? "";
    // When two want one key, it stays with the script whose task has it now.
    return { index, key, rank: key === inherited ? 0 : key === pinned ? 1 : 2 };
  });
  const taken = new Set<string>();
  const others = new Set(held);
  const keys: string[] = [];
  for (const { index, key, rank } of wishes.toSorted((a, b) => a.rank - b.rank)) {
    const isTaken = (name: string) => taken.has(name) || (rank > 0 && others.has(name));
    let free = key;
    for (let copy = 2; isTaken(free); copy++) free = `${key}~${copy}`;
    taken.add(free);
    keys[index] = free;
  }
  return keys;
}
