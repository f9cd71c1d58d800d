/** Brings a folder up to date with what was pulled, and touches no file that someone else wrote or changed. */
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { causeOf, CommandError } from "../errors.ts";
import { writeFileAtomically } from "../files/write.ts";
import { asJson, type Layout } from "./layout.ts";
import { type Manifest, MANIFEST_FILE, readManifest, SETTINGS_FILE } from "./manifest.ts";

export interface Saved {
  readonly written: number;
  readonly removed: number;
  /** Changed by hand, and no longer on the server. */
  readonly kept: readonly string[];
}

/** Scripts, handlers and settings all can hold credentials. */
const PRIVATE_FILE = 0o600;
const PRIVATE_FOLDER = 0o700;
const MOST_NAMED = 10;

/** The manifest is a file like any other, so its paths are not trusted with deleting. */
const isOurPlace = (path: string): boolean =>
  path === SETTINGS_FILE || /^(tasks|templates|handlers)\/[^/\\]+\.(tick|json)$/.test(path);

/** Git changes line ends by itself, so those are no edit. */
const checksumOf = (text: string): string =>
  createHash("sha256").update(text.replaceAll("\r\n", "\n")).digest("hex").slice(0, 16);

function onDisk<T>(verb: string, path: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new CommandError(`Cannot ${verb} ${path}: ${causeOf(error)}.`);
  }
}

function refuseToOverwrite(folder: string, paths: readonly string[]): never {
  const more = paths.length > MOST_NAMED ? [`and ${paths.length - MOST_NAMED} more`] : [];
  const list = [...paths.slice(0, MOST_NAMED).map((path) => join(folder, path)), ...more].join("\n  ");
  throw new CommandError(
    `Nothing was saved. These files were changed since the last pull, or are not from one:\n  ${list}`,
    {
      hint: "Pull into another folder, or replace them with --force.",
    },
  );
}

export function saveLayout(folder: string, { files, tasks }: Layout, force: boolean): Saved {
  const before = readManifest(folder);
  const found = (path: string): string | undefined => {
    const file = join(folder, path);
    return existsSync(file) ? onDisk("read", file, () => checksumOf(readFileSync(file, "utf8"))) : undefined;
  };
  const isSomeoneElses = (path: string): boolean => ![undefined, before?.files[path]].includes(found(path));
  const write = (path: string, text: string): void => {
    const file = join(folder, path);
    onDisk("write", file, () => mkdirSync(dirname(file), { recursive: true, mode: PRIVATE_FOLDER }));
    writeFileAtomically(file, text, PRIVATE_FILE);
  };

  const checksums = Object.fromEntries([...files].map(([path, text]) => [path, checksumOf(text)]));
  const stale = [...files].filter(([path]) => found(path) !== checksums[path]);
  const inTheWay = stale.map(([path]) => path).filter(isSomeoneElses);
  if (inTheWay.length > 0 && !force) refuseToOverwrite(folder, inTheWay);

  const gone = Object.keys(before?.files ?? {}).filter(
    (path) => !files.has(path) && isOurPlace(path) && found(path),
  );
  const kept = force ? [] : gone.filter(isSomeoneElses);

  const writeManifest = (listed: Manifest["tasks"], sums: Manifest["files"]) =>
    write(MANIFEST_FILE, asJson({ version: 1, tasks: listed, files: sums } satisfies Manifest));

  // The statuses go first: however this run ends, no disabled task lies there looking enabled.
  writeManifest({ ...before?.tasks, ...tasks }, { ...checksums, ...before?.files });
  const removed = gone.filter((path) => !kept.includes(path));
  for (const path of removed) onDisk("remove", join(folder, path), () => rmSync(join(folder, path)));
  for (const [path, text] of stale) write(path, text);
  writeManifest(
    { ...pick(before?.tasks ?? {}, kept), ...tasks },
    { ...pick(before?.files ?? {}, kept), ...checksums },
  );
  return { written: stale.length, removed: removed.length, kept };
}

const pick = <Value>(record: Record<string, Value>, keys: readonly string[]): Record<string, Value> =>
  Object.fromEntries(Object.entries(record).filter(([key]) => keys.includes(key)));
