/** The report of `compare --format json`. Keys may be added, never changed. */
import type { Level } from "./events.ts";
import type { PointComparison } from "./points.ts";

export interface ShownEvent {
  readonly id: string;
  readonly level: Level;
  readonly time: string;
  readonly message: string;
}

export const KINDS = ["both", "onlyKapacitor", "onlyTrial", "unseen", "openBefore", "pending"] as const;
export type EventKind = (typeof KINDS)[number];

export interface ScriptComparison {
  readonly id: string;
  readonly key: string;
  /** `quiet` is no evidence: neither side did anything that could be compared. */
  readonly result: "agrees" | "differs" | "quiet" | "not compared";
  readonly alerts: Readonly<Record<EventKind, readonly ShownEvent[]>>;
  /** How many seconds after Kapacitor the trial raised an event. */
  readonly delay: { readonly median: number; readonly longest: number } | null;
  readonly points: readonly (PointComparison & { readonly measurement: string })[];
  /** Differences besides those in `alerts` and `points`, or why it is not compared. */
  readonly problems: readonly string[];
  /** What could not be seen of it. */
  readonly limits: readonly string[];
}

export interface Comparison {
  readonly agrees: boolean;
  readonly start: string;
  readonly end: string;
  readonly scripts: readonly ScriptComparison[];
  readonly limits: readonly string[];
}
