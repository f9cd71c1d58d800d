/** A step's output as a Flux stream: which columns hold what, and how its rows lie in tables. */
import type { Span } from "../../diagnostics/diagnostic.ts";
import type { Column, ValueType } from "../../expressions/row.ts";
import { pipe } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";

/** A field or a tag. */
export interface Entry {
  readonly column: string;
  readonly types: readonly ValueType[];
  readonly optional: boolean;
  /** Where only the data can tell a field from a tag: whether it is this one. */
  readonly only?: Expr;
  /** A tag of the group, which is "" where the column is null. */
  readonly blank?: boolean;
  /** The same, where only the data can tell whether it is a tag of the group. */
  readonly blankIf?: Expr;
  /** The result of arithmetic, and so perhaps NaN or infinite. */
  readonly computed?: boolean;
  /** Where the column is null, Kapacitor has the field with a nil value, and InfluxDB refuses the point. */
  readonly nil?: boolean;
  /** A cheap stream whose `_value` has this field's type. */
  readonly sample?: Expr;
  /** Its column holds each value as a text that says its type. See packing.ts. */
  readonly packed?: boolean;
  /** It is the stored field of its name, untouched. */
  readonly stored?: boolean;
}

/** A point's fields, or its tags. */
export interface Columns {
  /** All that later nodes ask for by name. */
  readonly named: ReadonlyMap<string, Entry>;
  /** Where there may be others: the columns of all, as a sorted `[string]`. */
  readonly all?: Expr;
}

export interface Grouping {
  readonly names: readonly string[];
  /** After `groupBy(*)`: the names of all. A point is grouped by those that it has. */
  readonly all?: Expr;
  readonly byMeasurement: boolean;
  /** Where points differ in what they are grouped by: the names for the row `r`. */
  readonly perRow?: Expr;
  /** Holds for the row that stands for no group at all, before any has been seen. */
  readonly nobody?: Expr;
  /** The tables' own keys are the only record of the groups, so they cannot be grouped again. */
  readonly mixed?: Span;
  /** Rows of several series have shared a table, so a tag that a group lacks may be a null, and not merely absent. */
  readonly nullKeys?: boolean;
  /** Where groups that were windowed apart were put together. Kapacitor then sees their points out of order. */
  readonly unsettled?: Span;
}

export interface Batches {
  /** The columns that tell one group's batches apart. They are part of the tables' key. */
  readonly key: readonly string[];
  /** The columns that order one group's batches. */
  readonly order: readonly string[];
  /** A column of the key. */
  readonly time: Expr;
  readonly onePoint?: boolean;
  /** A row with `_head` for each batch. Without it, no batch is empty. */
  readonly heads?: Expr;
  /** Tags that the batch has, and that its points may have with other values. */
  readonly ownTags?: ReadonlyMap<string, Expr>;
}

export interface Flow {
  /** A row for each point. Nothing in it sends, so it can be read any number of times. */
  readonly rows: Expr;
  readonly fields: Columns;
  readonly tags: Columns;
  readonly grouping: Grouping;
  /** Undefined where it varies. It is then in the column `_name`. */
  readonly measurement: Expr | undefined;
  readonly batches?: Batches;
  /** Whether there is a table for each group, or for each batch, with nothing else in its key. */
  readonly grouped: boolean;
  /** The columns that put a group's points in Kapacitor's order, and whether the tables are in it. */
  readonly order: readonly string[];
  readonly sorted: boolean;
  /** A row's nominal time: `_time`, `_tick` or `_end`. */
  readonly clock: Expr;
  /** Whether a table's key has all the tags of its points, so that any other column is null for none of them. */
  readonly tagsInKey?: boolean;
  /** Of the fields that no step names: whether they may be packed, and whether some may stand in a column `NAME (field)`. */
  readonly packsAll?: boolean;
  readonly namesApart?: boolean;
  /** As the plan says of the step that gave it. */
  readonly finite?: boolean;
  /** Whether no two points of a group have one time. */
  readonly distinctTimes?: boolean;
  /** Rows with a `_time`, in a table for each group: when a barrier passes, and when one deletes the group. */
  readonly pulses?: Expr;
  readonly deletions?: Expr;
  /** Where a count reads only some groups: whether a row, such as a recalled one, is of such a group. */
  readonly watched?: Expr;
}

export const FLOAT: readonly ValueType[] = ["float"];
export const INT: readonly ValueType[] = ["int"];
export const NUMBER: readonly ValueType[] = ["float", "int"];
export const STRING: readonly ValueType[] = ["string"];
export const NO_COLUMNS: Columns = { named: new Map() };

export type Typed = Pick<Column, "types"> &
  Partial<Pick<Entry, "optional" | "computed" | "sample" | "packed">>;

/** The flow after more steps, and with whatever those change. */
export function through(flow: Flow, steps: readonly Call[], changes: Partial<Flow> = {}): Flow {
  return { ...flow, rows: pipe(flow.rows, ...steps), ...changes };
}

export const isColumn = (expr: Expr, name: string): boolean => expr.type === "member" && expr.name === name;

/** The column of a flow's clock, if it has one besides `_time`. */
export const tickKey = (flow: Flow): string[] => (isColumn(flow.clock, "_tick") ? ["_tick"] : []);
