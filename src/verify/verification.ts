/** What verifying one script gives. Plain data, so that it can cross threads and be printed as JSON. */

/** `explained`: they differ, in a way that is documented or was warned of. `quiet`: the data provoked nothing. */
export type Status = "same" | "explained" | "differs" | "quiet" | "skipped";

export interface Difference {
  /** RFC 3339. Absent where a task failed to load or to run. */
  readonly time?: string;
  readonly subject: string;
  /** What each side has. One of them may have nothing. */
  readonly kapacitor?: string;
  readonly task?: string;
  /** The last few points that led to it. */
  readonly points: readonly string[];
}

export interface Explanation {
  /** A standing difference, or a warning's code. */
  readonly name: string;
  readonly text: string;
  /** The script's line, for a warning. */
  readonly line?: number;
}

export interface Verification {
  readonly status: Status;
  /** Why it was skipped. */
  readonly reason?: string;
  /** How many events and written points were compared. */
  readonly events: number;
  readonly points: number;
  /** Levels that the data never reached, such as `alert2 WARNING`, and the script's line of each. */
  readonly neverFired: readonly string[];
  readonly neverFiredLines: readonly number[];
  readonly difference?: Difference;
  readonly explanations?: readonly Explanation[];
}

export const NOTHING_COMPARED = { events: 0, points: 0, neverFired: [], neverFiredLines: [] } as const;

export const skipped = (reason: string): Verification => ({ status: "skipped", reason, ...NOTHING_COMPARED });

/** Only the keys of a report. */
export function withoutChart(replayed: Verification): Verification {
  const { status, reason, events, points, neverFired, neverFiredLines, difference, explanations } = replayed;
  return { status, reason, events, points, neverFired, neverFiredLines, difference, explanations };
}
