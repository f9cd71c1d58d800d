import type { Report } from "../../diagnostics/diagnostic.ts";
import type { Script } from "../../estate/estate.ts";

/** What the outbox needs from the task that it belongs to. */
export interface OutboxContext {
  readonly script: Script;
  readonly report: Report;
  /** The longest time from one run of the task to the next, in nanoseconds. */
  readonly interval: bigint;
  /** A name for a new variable of the task: the wanted one, if that is free. */
  name(wanted: string): string;
}
