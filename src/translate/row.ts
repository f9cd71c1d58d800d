/** What lambdas, templates and handlers know of the row `r` that stands for a point. */
import type { Expr } from "../flux/tree.ts";

export type ValueType = "float" | "int" | "string" | "bool";

export interface Column {
  /** Reads the value. It is null where the point lacks it. */
  readonly value: Expr;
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
  field(name: string): Column | undefined;
  tag(name: string): Column | undefined;
  /** A point may lack some of these. Asking for them can cost the task a second read. */
  fieldNames(): Names;
  tagNames(): Names;
  /** The tags that the point is grouped by. */
  dimensions(): Names;
  readonly byMeasurement: boolean;
  readonly measurement: Expr;
  readonly time: Expr;
}

/** What a lambda or a template reads of a point, so that a task fetches nothing else. */
export interface Reads {
  readonly references?: readonly string[];
  readonly fields?: readonly string[] | "all";
  readonly tags?: readonly string[] | "all";
}
