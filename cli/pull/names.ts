/** Chooses file names for ids that a server sent. */
import { createHash } from "node:crypto";

const MAX_CHARACTERS = 60;
/** Kapacitor also allows `..`, and a broken server anything. */
const SAFE_NAME = /^[\p{L}\p{N}_]([-.\p{L}\p{N}_]*[-\p{L}\p{N}_])?$/u;
/** Devices on Windows, and a name whose JSON file would pass for another script's vars. */
const RESERVED_NAME = /^(con|prn|aux|nul|com\d|lpt\d)(\.|$)|\.vars$/i;

const CHRONOGRAF_ID = /^chronograf-v1-/;
const RULE_TITLE = /^var name = '((?:[^'\\]|\\.)*)'/m;

function slugOf(text: string): string {
  const words =
    text
      .normalize("NFC")
      .toLowerCase()
      .match(/[\p{L}\p{N}]+/gu) ?? [];
  return [...words.join("-")].slice(0, MAX_CHARACTERS).join("").replace(/-$/, "");
}

/** Chronograf gives its rules random ids, and keeps their titles in the script. */
export function readableName(id: string, script: string): string {
  const title = CHRONOGRAF_ID.test(id) ? RULE_TITLE.exec(script)?.[1] : undefined;
  return slugOf(title ?? "") || id;
}

const isSafe = (name: string): boolean =>
  SAFE_NAME.test(name) && !RESERVED_NAME.test(name) && [...name].length <= MAX_CHARACTERS;

/** Some file systems tell neither case nor the forms of an accent apart. */
const folded = (name: string): string => name.normalize("NFC").toLowerCase();

/**
 * File stems, by id. A wanted name that is unsafe or contested gets the checksum of its id, so no stem depends on
 * the order of the list. Of several, the one that is its own id keeps the name.
 */
export function fileStems(wanted: ReadonlyMap<string, string>): Map<string, string> {
  const rivals = new Map<string, string[]>();
  for (const [id, name] of wanted) rivals.set(folded(name), [...(rivals.get(folded(name)) ?? []), id]);

  const stems = new Map<string, string>();
  for (const [id, name] of wanted) {
    const others = rivals.get(folded(name))?.filter((other) => other !== id) ?? [];
    const wins = others.every((other) => id === name && wanted.get(other) !== other);
    const checksum = createHash("sha256").update(id).digest("hex").slice(0, 10);
    stems.set(id, wins && isSafe(name) ? name : `${slugOf(name) || "unnamed"}-${checksum}`);
  }
  return stems;
}
