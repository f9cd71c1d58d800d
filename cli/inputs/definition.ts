import { basename, dirname, resolve } from "node:path";
import type { ScriptSource } from "../../src/convert/conversion.ts";
import { stemOf } from "../../src/convert/paths.ts";
import type { CommandError } from "../errors.ts";

/** Where a script's text stands, for diagnostics. */
export interface Origin {
  /** From the working directory. For a template's task, it is the template. */
  readonly file: string;
  /** How many of the file's lines come before the script. Undefined if the script is a string in JSON. */
  readonly linesAbove: number | undefined;
}

/** One of Kapacitor's tasks, in whichever form it was saved. */
export interface Definition extends Pick<ScriptSource, "id" | "text" | "vars" | "dbrps" | "disabled"> {
  /** Absolute. For one of several tasks in a file, it is where a file of its own would be. */
  readonly path: string;
  /** The absolute folder that it belongs to: its own, or its load directory. */
  readonly home: string;
  readonly origin: Origin;
  readonly problem?: CommandError;
}

export function plainDefinition(file: string, text: string): Definition {
  const path = resolve(file);
  const folder = dirname(path);
  return {
    path,
    home: basename(folder) === "tasks" ? dirname(folder) : folder,
    id: stemOf(basename(file)).normalize("NFC"),
    text,
    origin: { file, linesAbove: 0 },
  };
}
