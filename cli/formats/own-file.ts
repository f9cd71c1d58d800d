import { existsSync } from "node:fs";
import { CommandError } from "../errors.ts";
import { MEBIBYTE, readTextFile } from "../files/read.ts";

/** Throws if there is a file at `path` that does not start as one of ours does. `noun` is what ours are called. */
export function checkReplaceable(path: string, opening: string, noun: string): void {
  if (!existsSync(path) || readTextFile(path, 512 * MEBIBYTE).startsWith(opening)) return;
  throw new CommandError(`${path} is not a ${noun} of ours, so it stays as it is.`, {
    hint: "Name another file.",
  });
}
