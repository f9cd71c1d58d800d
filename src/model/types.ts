/** What goes into a replay and what comes out. Times and durations are nanoseconds. */
import type { Survey } from "../estate/survey.ts";
import type { Expression } from "../parse/expression.ts";
import type { QueryExpression } from "../parse/influxql/tree.ts";
import type { NodeOf, Pipeline } from "../pipeline/graph.ts";

/** A float is a number and an int a bigint. */
export type PlainValue = number | bigint | string | boolean | { readonly uint: bigint };

export interface PlainPoint {
  /** `database/policy`. */
  readonly bucket: string;
  readonly measurement: string;
  readonly tags: Readonly<Record<string, string>>;
  readonly fields: Readonly<Record<string, PlainValue>>;
  readonly time: bigint;
}

/** Sees each comparison of two numbers in a lambda or a `WHERE`, and says whether it is to hold. */
export type Referee = (
  comparison: Expression | QueryExpression,
  left: number | bigint,
  right: number | bigint,
  holds: boolean,
) => boolean;

export interface ModelScript {
  readonly pipeline: Pipeline;
  /** `.TaskName`. */
  readonly id: string;
  /** That of Kapacitor's host. */
  readonly timeZone: string;
  /** For the databases' default retention policies. */
  readonly survey?: Survey;
  /** Whether a global service turns `.stateChangesOnly()` on for every alert. */
  readonly stateChangesOnly?: boolean;
  /** Unlike Kapacitor, send at the end what a union holds for an input that never sent. */
  readonly releasesAll?: boolean;
  readonly referee?: Referee;
  /** The values in one file of a `sideload` source. */
  readonly sideloaded?: (source: string, path: string) => Readonly<Record<string, unknown>> | undefined;
}

/** Kapacitor runs from `start` to `end`. */
export interface Period {
  readonly start: bigint;
  readonly end: bigint;
}

export const LEVELS = ["OK", "INFO", "WARNING", "CRITICAL"] as const;
export type Level = (typeof LEVELS)[number];

export interface ModelEvent {
  readonly node: NodeOf<"alert">;
  readonly id: string;
  readonly level: Level;
  /** Absent for an id that several groups share, where it depends on which came first. */
  readonly previousLevel?: Level;
  readonly time: bigint;
  readonly duration: bigint;
  readonly message: string;
  /** Absent if they print `json .`, which holds the random ids of Kapacitor's process. */
  readonly details?: string;
  readonly name: string;
  readonly group: string;
  readonly tags: ReadonlyMap<string, string>;
}

export interface Outcome {
  readonly events: readonly ModelEvent[];
  /** Every write, in order. */
  readonly points: readonly PlainPoint[];
  /** What Kapacitor would have logged, and how often. */
  readonly errors: ReadonlyMap<string, number>;
  /** Whether an error ended a node, and with it the nodes that feed it. */
  readonly crashed: boolean;
}
