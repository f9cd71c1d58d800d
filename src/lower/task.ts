/** What lowering hands on for each task. */
import type { FluxFile } from "../flux/tree.ts";

/** `every` is in nanoseconds; `cron` is in InfluxDB's syntax. */
export type Schedule = { readonly every: bigint } | { readonly cron: string };

export interface LoweredTask {
  /** Tells a script's tasks apart, in their names and file names. Empty for a script's only task. */
  readonly suffix: string;
  readonly schedule: Schedule;
  /** With `option task`. Its header is only the script's opening comment. */
  readonly file: FluxFile;
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  readonly secrets: readonly string[];
  readonly formerSecrets: Readonly<Record<string, string>>;
}
