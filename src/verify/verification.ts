/** What verifying one script gives. Plain data, so that it can cross threads and be printed as JSON. */

/** `quiet`: the data provoked nothing, so nothing was shown. */
export type Status = "same" | "differs" | "quiet" | "skipped";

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

export interface Verification {
  readonly status: Status;
  /** Why it was skipped. */
  readonly reason?: string;
  /** How many events and written points were compared. */
  readonly events: number;
  readonly points: number;
  /** Levels that the data never reached, such as `alert2 WARNING`. */
  readonly neverFired: readonly string[];
  readonly difference?: Difference;
}

export const skipped = (reason: string): Verification => ({
  status: "skipped",
  reason,
  events: 0,
  points: 0,
  neverFired: [],
});
