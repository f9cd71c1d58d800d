/** What a lambda can read, which the node that evaluates it supplies. */
import type { Report } from "../../diagnostics/diagnostic.ts";
import type { Expr } from "../../flux/tree.ts";
import type { FunctionCall } from "../../parse/expression.ts";
import type { Column, RowView, ValueType } from "../row.ts";

/** What a lambda can give. A duration is an int of nanoseconds in Flux, and cannot be written as a field. */
export type ResultType = ValueType | "duration";

/** A column, which may also hold the duration that an earlier lambda of the same `eval` gave. */
export interface Operand extends Omit<Column, "types"> {
  readonly types: readonly ResultType[];
}

export interface LambdaScope {
  /**
   * A column of one type is used bare, and Flux infers that type backward through filters. So where only a
   * filter has narrowed a column's types, `debug.opaque()` must stand between it and the lambda.
   */
  readonly row: Pick<RowView, "isBoth" | "time"> & { reference(name: string): Operand | undefined };
  /** The script's var under its own name, or undefined to have its value written in place. */
  variable(name: string): Expr | undefined;
  /** The result of one of `statefulCalls`. It is read only where the call is reached. */
  stateful(call: StatefulCall): Expr;
  /** When Kapacitor would have handled the row. The time of the run, if absent. */
  readonly arrival?: Expr;
  /** The zone of Kapacitor's host, in which it reads the calendar. UTC if absent. */
  readonly timeZone?: string;
  readonly report: Report;
}

export interface StatefulCall {
  readonly name: "sigma" | "count" | "spread";
  /** Its place among the lambda's stateful calls, which are listed in the order of evaluation. */
  readonly index: number;
  /** Calls with one `memory` update the same running values, one after the other, on each point. */
  readonly memory: string;
  /** Kapacitor keeps one memory for all groups when the call is in a lambda var that another lambda uses. */
  readonly acrossGroups: boolean;
  readonly expression: FunctionCall;
}
