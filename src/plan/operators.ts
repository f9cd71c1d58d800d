/** What a plan is made of. An operator says what is done to points, and nothing of how Flux does it. Durations are nanoseconds. */
import type { Diagnostic, Span } from "../diagnostics/diagnostic.ts";
import type { UdfMapping } from "../estate/settings.ts";
import type { Surveyed } from "../estate/survey.ts";
import type { Threshold } from "../expressions/lambdas/index.ts";
import type { EventReads } from "../expressions/row.ts";
import type { Lambda } from "../parse/expression.ts";
import type { Measurement, Select } from "../parse/influxql/tree.ts";
import type { Template } from "../parse/template/tree.ts";
import type { Dbrp, Edge, NodeOf, PropsOf } from "../pipeline/graph.ts";
import type { Dimensions } from "../pipeline/table/special.ts";
import type { Scalar, Value, ValueOf } from "../pipeline/value.ts";
import type { CronTicks } from "./cron.ts";
import type { Shape } from "./query/shape.ts";
import type { Range } from "./timing.ts";

/** These two remember the var that they came from, so that a task can name it. */
export type Text = ValueOf<"string">;
export type Duration = ValueOf<"duration">;

export interface Source {
  readonly dbrp: Dbrp;
  readonly bucket: string;
}

/** Only the groups that cross a threshold, or that are not at rest, can cause an event. */
export interface Watch {
  /** A tag that tells such groups from others. */
  readonly tag: string;
  readonly thresholds: readonly Threshold[];
  /** What of a series must cross one: any point, or its mean. A count is that of the step with this state key. */
  readonly by: "point" | "mean" | { readonly count: string };
  /** Where the groups that are not at rest are remembered. */
  readonly stateKeys: readonly string[];
}

/** What rules have found out about a read. */
interface Narrowing {
  readonly watch?: Watch;
  readonly survey?: Pick<Surveyed, "tags" | "fields" | "series">;
}

export interface Read extends Narrowing {
  readonly sources: readonly Source[];
  /** Empty for all. */
  readonly measurements: readonly Text[];
  readonly dimensions: Dimensions;
  readonly byMeasurement: boolean;
  /** Only points that pass these matter. */
  readonly filters?: readonly Lambda[];
  /** Only points with a number in this field matter. */
  readonly numeric?: string;
}

export interface QuerySchedule {
  readonly period: Duration;
  readonly every: bigint;
  readonly offset: bigint;
  readonly cron?: CronTicks;
}

export interface Query extends QuerySchedule, Narrowing {
  readonly select: Select;
  readonly shape: Shape;
  readonly places: readonly (Source & { readonly measurements: readonly Measurement[] })[];
  readonly groupBy: PropsOf<"query">["groupBy"];
  readonly byMeasurement: boolean;
  readonly alignGroup: boolean;
}

export interface Level {
  readonly name: "crit" | "warn" | "info";
  readonly reach: Lambda;
  readonly reset?: Lambda;
}

/** One `.inhibit()`, by the name under which its changes are stored. */
export interface Inhibition {
  readonly script: string;
  readonly node: string;
  readonly category: string;
  readonly equalTags: readonly string[];
  /** That of the inhibiting script's runs. */
  readonly offset: bigint;
}

type Marks = "levelTag" | "levelField" | "idTag" | "idField" | "messageField" | "durationField";

export interface Alert extends Pick<PropsOf<"alert">, "all" | "noRecoveries" | "flapping" | "history"> {
  /** The highest first. */
  readonly levels: readonly Level[];
  readonly id: Template;
  readonly message: Template;
  readonly details: Template;
  readonly setsDetails: boolean;
  readonly changesOnly: boolean;
  /** How often a level that lasts is told again, under `changesOnly`. */
  readonly repeat?: bigint;
  readonly topic?: Text;
  readonly inhibits: readonly Inhibition[];
  readonly inhibitedBy: readonly Inhibition[];
  /** The tags and fields that it gives the points which it passes on. */
  readonly marks: Pick<PropsOf<"alert">, Marks>;
  /** Delivery works out the requests from the node, and has said what they need. */
  readonly told: NodeOf<"alert">;
  readonly sent: EventReads;
}

export type AggregateFunction =
  | "count"
  | "first"
  | "last"
  | "max"
  | "mean"
  | "median"
  | "min"
  | "mode"
  | "percentile"
  | "spread"
  | "stddev"
  | "sum";

/** These keep the chosen point's other fields and its tags. */
export const isSelector = (fn: AggregateFunction): boolean =>
  ["first", "last", "min", "max", "percentile"].includes(fn);
export const takesAnyType = (fn: AggregateFunction): boolean => ["count", "first", "last"].includes(fn);

interface OfField {
  readonly field: string;
  readonly as: string;
}

interface Parameters {
  read: Read;
  /** A read, windows that do not overlap, and an aggregate of each, all left to storage. */
  readAggregate: OfField & {
    readonly read: Read;
    readonly range: Range;
    readonly every: bigint;
    readonly fn: AggregateFunction;
    /** Its rows stay as storage gives them, for a `write` that takes them so. */
    readonly asSeries?: boolean;
  };
  query: Query;
  fluxQuery: QuerySchedule & { readonly text: string };
  /** No points at all. */
  nothing: unknown;
  pass: unknown;
  /** Stands where a node cannot be converted. */
  refuse: { readonly diagnostic: Diagnostic };

  /** `part` names the memory of its lambda. With no lambda, no point passes. */
  filter: { readonly lambda?: Lambda; readonly part?: string; readonly acrossGroups?: boolean };
  /** Keeps the points that are stamped in its range, where its input has more. */
  clip: unknown;
  extend: Pick<PropsOf<"eval">, "lambdas" | "as" | "tags" | "keep">;
  fill: { readonly fields: ReadonlyMap<string, Scalar>; readonly tags: ReadonlyMap<string, Text> };
  drop: { readonly fields: readonly string[]; readonly tags: readonly string[] };
  lookUp: {
    readonly files: Readonly<Record<string, Readonly<Record<string, unknown>>>>;
    readonly order: readonly Template[];
    readonly fields: ReadonlyMap<string, Value>;
    readonly tags: ReadonlyMap<string, string>;
  };
  group: Pick<PropsOf<"groupBy">, "dimensions" | "exclude" | "byMeasurement">;
  retime: { readonly truncate: bigint; readonly round: bigint };
  shift: { readonly by: Duration };
  sample: { readonly rate: PropsOf<"sample">["rate"] };
  custom: {
    readonly mapping: UdfMapping;
    readonly options: ReadonlyMap<string, readonly Value[]>;
    readonly gives: Edge | undefined;
  };

  window: { readonly period: Duration; readonly every: bigint; readonly fillPeriod: boolean };
  /** Windows that end at a point: those that count points, and those with no `every`. */
  pointWindow: Pick<PropsOf<"window">, "period" | "periodCount" | "everyCount" | "fillPeriod">;
  /** `feedsTimed`: a later node goes by the points' times. */
  unbatch: { readonly feedsTimed: boolean };
  aggregate: OfField & {
    readonly fn: AggregateFunction;
    readonly usePointTimes: boolean;
    readonly percentile?: number;
  };
  rank: OfField & {
    readonly fn: "top" | "bottom" | "distinct";
    readonly count: bigint;
    readonly usePointTimes: boolean;
  };
  forecast: OfField &
    Pick<PropsOf<"holtWinters">, "count" | "season" | "interval"> & { readonly withFit: boolean };

  /** How long, in `unit`s, a lambda has held; or with no unit, for how many points. */
  track: { readonly lambda: Lambda; readonly as: string; readonly unit?: bigint };
  derivative: OfField & { readonly unit: bigint; readonly nonNegative: boolean };
  transform: OfField & {
    readonly fn: "cumulativeSum" | "difference" | "elapsed" | "movingAverage";
    /** The unit of `elapsed`, or the window of `movingAverage`. */
    readonly size: bigint;
    /** Kapacitor repeats its result for a point that lacks the field, which changes nothing if it is only written. */
    readonly repeatsMatter: boolean;
    readonly takesStoredPoints: boolean;
  };
  changes: { readonly fields: readonly string[] };
  barrier: Pick<PropsOf<"barrier">, "idle" | "period"> & {
    readonly deletes: boolean;
    readonly closesWindows: boolean;
  };
  /** A group's points so far, or in each interval. `isHeld`: Kapacitor sends some of them late. */
  count: { readonly interval: bigint; readonly measure: "total" | "rate"; readonly isHeld: boolean };

  join: {
    readonly names: readonly string[];
    readonly prefixes: readonly string[];
    readonly on: readonly string[];
    readonly tolerance: bigint;
    readonly isOuter: boolean;
    readonly filler?: Scalar;
    readonly measurement?: Text;
    /** An input's points have the time of any one point of their batch. */
    readonly picksTimes: boolean;
  };
  union: { readonly measurement?: Text };
  combine: {
    readonly lambdas: readonly Lambda[];
    readonly prefixes: readonly string[];
    readonly tolerance: bigint;
  };
  flatten: Pick<PropsOf<"flatten">, "on" | "delimiter" | "tolerance" | "dropOriginalFieldName">;

  alert: Alert;
  /** `sent` is undefined if nothing is sent. */
  post: { readonly told: NodeOf<"httpPost">; readonly sent?: EventReads; readonly codeField: string };
  write: {
    readonly bucket: string;
    readonly measurement?: Text;
    readonly tags: ReadonlyMap<string, Text>;
    readonly precision?: bigint;
    /** Its input is a `readAggregate` with `asSeries`. */
    readonly takesSeries?: boolean;
  };
}

export type OperatorKind = keyof Parameters;
export type OperatorOf<Kind extends OperatorKind> = { readonly kind: Kind } & Parameters[Kind];
export type Operator = { [Kind in OperatorKind]: OperatorOf<Kind> }[OperatorKind];

/** The node of the script that an operator stands for. */
export interface Origin {
  /** Its kind and its place among those of that kind, as in `alert1`. Most edits to a script keep it. */
  readonly name: string;
  readonly span: Span;
  /** The var that holds it. */
  readonly variable?: string;
  readonly comment: readonly string[];
}

/** An operator in its place in a script, before anything is known of tasks. */
export interface Operation {
  readonly operator: Operator;
  readonly node: Origin;
  readonly takes: Edge | undefined;
  readonly inputs: readonly Operation[];
}

/** An operation sends or writes, tells other alerts that they are inhibited, or only shows its points in the run's result. */
export type Role = "acts" | "inhibits" | "shows";

export interface Output {
  readonly operation: Operation;
  readonly role: Role;
  /** Names its task, if the script has several. */
  readonly part: string;
}

/** The operation and all that it depends on, each after its inputs. */
export function ancestry(operation: Operation, found = new Set<Operation>()): Set<Operation> {
  if (found.has(operation)) return found;
  for (const input of operation.inputs) ancestry(input, found);
  return found.add(operation);
}
