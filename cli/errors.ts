import { getSystemErrorMap } from "node:util";

export const EXIT = {
  fine: 0,
  /** A verdict that is too low, stale output, a failed verification or run. */
  findings: 1,
  /** Bad usage, or input that cannot be read. */
  badInput: 2,
} as const;

export type ExitCode = (typeof EXIT)[keyof typeof EXIT];

interface Details extends ErrorOptions {
  /** What to do about it. */
  readonly hint?: string;
  readonly exitCode?: ExitCode;
}

/** A problem that the user can mend. It is shown as its message and hint; any other exception is our bug. */
export class CommandError extends Error {
  readonly hint: string | undefined;
  readonly exitCode: ExitCode;

  constructor(message: string, { hint, exitCode = EXIT.badInput, cause }: Details = {}) {
    super(message, { cause });
    this.hint = hint;
    this.exitCode = exitCode;
  }
}

const PLAINER_CAUSES: Record<string, string> = {
  EISDIR: "it is a folder",
  ENOTDIR: "a part of its path is a file, not a folder",
  EEXIST: "a part of its path is a file, not a folder",
  ELOOP: "its symbolic links form a loop",
};

/** Why an operation failed, to follow a colon: "permission denied", "no space left on device". */
export function causeOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const { code = "", errno = 0 } = error as NodeJS.ErrnoException;
  return PLAINER_CAUSES[code] ?? getSystemErrorMap().get(errno)?.[1] ?? error.message;
}

/** What `work` gives, or the problem that it meets, for where one bad file must not stop the rest. */
export function attempt<Value>(work: () => Value): Value | CommandError {
  try {
    return work();
  } catch (error) {
    if (error instanceof CommandError) return error;
    throw error;
  }
}
