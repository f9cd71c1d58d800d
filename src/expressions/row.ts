/** What lambdas, templates and handlers know of the row `r` that stands for a point. */
import type { Expr } from "../flux/tree.ts";

export type ValueType = "float" | "int" | "string" | "bool";

export interface Column {
  /** Reads the value. It is null where the point lacks it. */
  readonly value: Expr;
  /** Reads it where the point is known to have it, if that is simpler. */
  readonly present?: Expr;
  /** The types that it can have: all four where only the data can tell. */
  readonly types: readonly ValueType[];
  /** Whether some points may lack it. */
  readonly optional: boolean;
}

export const ANY_TYPE: readonly ValueType[] = ["float", "int", "string", "bool"];

/** Names known when converting, or an expression that gives them as a sorted `[string]` when the task runs. */
export type Names = readonly string[] | Expr;

export interface RowView {
  /** What a lambda's `"name"` reads: a field or a tag. Undefined if no point can have it. */
  reference(name: string): Column | undefined;
  /** Whether every point has both a field and a tag of this name. */
  readonly isBoth?: (name: string) => boolean;
  field(name: string): Column | undefined;
  tag(name: string): Column | undefined;
  /** A point may lack some of these. Asking for them can cost the task a second read. */
  fieldNames(): Names;
  tagNames(): Names;
  /** Reads a field by a name that only the run knows, if that takes more than to read its column. */
  readonly fieldIn?: (name: Expr) => Expr;
  /** What some of the names that only the run knows end in, and the fields' own names do not. */
  readonly fieldSuffix?: string;
  /** The tags that the point is grouped by. */
  dimensions(): Names;
  /** Holds for a point that is in no group, whatever `dimensions` says. */
  readonly ungrouped?: Expr;
  readonly byMeasurement: boolean;
  /** Whether no column of the row can be NaN or infinite. */
  readonly finite?: boolean;
  readonly measurement: Expr;
  readonly time: Expr;
}

/** What a lambda or a template reads of a point, so that a task fetches nothing else. */
export interface Reads {
  readonly references?: readonly string[];
  readonly fields?: readonly string[];
  readonly tags?: readonly string[];
  /** Whether it also goes through all of them, whatever their names. */
  readonly allFields?: boolean;
  readonly allTags?: boolean;
}

/** An alert's event, as expressions over the row `r` that stands for it. */
export interface EventView {
  /** The point that the event is about: its fields, tags, group and measurement. */
  readonly point: RowView;
  readonly id: Expr;
  readonly message: Expr;
  readonly details: Expr;
  /** These two are `OK`, `INFO`, `WARNING` or `CRITICAL`. */
  readonly level: Expr;
  readonly previousLevel: Expr;
  /** The level as an int, from 0 for OK. */
  readonly rank: Expr;
  readonly time: Expr;
  /** In nanoseconds, as an int. */
  readonly duration: Expr;
  /** False under `.noRecoveries()`. */
  readonly recoverable: boolean;
  /** The JSON text of the point or batch, as Kapacitor's handlers send it under `data`. */
  data(): Expr;
}

/** What handlers read of an event. A task works out only what is read. */
export interface EventReads extends Reads {
  readonly details?: boolean;
  readonly previousLevel?: boolean;
  readonly data?: boolean;
}
