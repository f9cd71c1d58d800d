/** What goes into the converter and what comes out. All of it is plain data, so that it can cross threads. */
import type { Severity, Verdict, Wording } from "../diagnostics/diagnostic.ts";
import type { Dbrp, Timing } from "../estate/settings.ts";
import type { Schedule } from "../lower/task.ts";
import type { Explanation } from "../plan/explain.ts";
import type { DestinationFile } from "./destinations.ts";
import type { Uses } from "./uses.ts";

/** A warning that someone has reviewed. It stays in the report, and no longer counts towards `--fail-on`. */
export interface Acceptance {
  readonly code: string;
  readonly reason: string;
}

export interface ScriptSource {
  /** From the inputs' common folder, with `/`. The tasks' paths mirror it. */
  readonly path: string;
  /** Kapacitor's id for the task, which templates print as `.TaskName`. */
  readonly id: string;
  /** Unique in the estate and stable: it tags the stored state. */
  readonly key: string;
  readonly text: string;
  /** The parsed content of a file in Kapacitor's vars format. */
  readonly vars?: unknown;
  /** Those that the task was defined with. They come before the settings' own. */
  readonly dbrps?: readonly Dbrp[];
  readonly disabled?: boolean;
  /** From the configuration. The script's comments can accept more. */
  readonly accepted?: readonly Acceptance[];
  /** From the configuration. The script's comments come before it. */
  readonly timing?: Timing;
  /** Why the script, its vars or its template could not be read. */
  readonly unreadable?: Wording;
}

/** A diagnostic as it is reported: placed, and free of credentials. */
export interface Finding {
  readonly code: string;
  readonly severity: Severity;
  readonly verdict: Verdict;
  readonly message: string;
  readonly hint?: string;
  /** All four count from 1. The end is exclusive. */
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
  /** The reason for which it was accepted. */
  readonly accepted?: string;
}

export interface ConvertedTask {
  /** The script's path with the task's suffix and `.flux`. */
  readonly path: string;
  readonly flux: string;
  readonly schedule: Schedule;
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  readonly keepsState: boolean;
  /** A courier has none. */
  readonly explanation?: Explanation;
  readonly secrets: readonly string[];
}

export interface Conversion {
  /** The script's `path`. */
  readonly source: string;
  readonly verdict: Verdict;
  /** A `partial` script has its tasks here too; whoever writes them decides whether to. */
  readonly tasks: readonly ConvertedTask[];
  /** Those that its tasks need. Other scripts may give the same ones. */
  readonly couriers?: readonly ConvertedTask[];
  /** The relay's files, which other scripts may give too. */
  readonly destinations?: readonly DestinationFile[];
  readonly diagnostics: readonly Finding[];
  /** The script as it may be shown: each character of a credential is `*`, so positions still hold. */
  readonly shownText: string;
  readonly uses: Uses;
}
