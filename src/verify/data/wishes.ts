/** What the data must hold for a script to do all that it can: its measurements, their columns, and the values that matter. */
import { dbrpName } from "../../estate/survey.ts";
import { type ModelScript, subscriptionsOf } from "../../model/index.ts";
import type { Expression } from "../../parse/expression.ts";
import type { QueryExpression } from "../../parse/influxql/tree.ts";
import type { NodeOf, PipelineNode } from "../../pipeline/graph.ts";
import { textMatching } from "./texts.ts";

export interface ColumnWish {
  isTag: boolean;
  isField: boolean;
  isBool: boolean;
  /** As a `default` for it shows. */
  isInteger?: boolean;
  isUnsigned?: boolean;
  /** Its growth is what is compared. */
  growsBy?: "second" | "point";
  /** Keeps one value, so that a formula's other operand alone decides its result. */
  steady?: number;
  readonly thresholds: Set<number>;
  readonly wanted: string[];
  readonly unwanted: string[];
  /** Whether its texts decide which series are read at all. */
  isFilter: boolean;
}

/** A comparison with a constant number. */
export interface Threshold {
  readonly limit: number;
  /** The stored columns that its other side comes from. */
  readonly columns: Set<ColumnWish>;
}

export interface SourceWish {
  readonly bucket: string;
  readonly measurement: string;
  readonly columns: Map<string, ColumnWish>;
}

/** Made up for a `from` that names none. */
export const ANY_MEASUREMENT = "metrics";

export const blankColumn = (): ColumnWish => ({
  isTag: false,
  isField: false,
  isBool: false,
  isFilter: false,
  thresholds: new Set(),
  wanted: [],
  unwanted: [],
});

export class Wishes {
  readonly sources = new Map<string, SourceWish>();

  readonly thresholds = new Map<Expression | QueryExpression, Threshold>();

  /** What `hour`, `weekday` and their like are compared with. */
  readonly calendar: { readonly part: string; readonly limit: number }[] = [];

  /** The longest `stateDuration` that something waits for. */
  wait = 0n;

  /** The most points in a row that something counts. */
  run = 0;

  /** The numbers of points in a window that something is compared with. */
  readonly counts = new Set<number>();

  /** Whether a sum is compared, so that it matters how full a window is. */
  adds = false;

  constructor(private readonly script: ModelScript) {}

  private source(database: string, policy: string, measurement: string): SourceWish {
    const subscribed = subscriptionsOf(this.script).find(
      (name) => !database || name.startsWith(`${database}/`),
    );
    const bucket =
      database && (policy || !subscribed)
        ? dbrpName(this.script, { database, retentionPolicy: policy })
        : (subscribed ?? "");
    const key = `${bucket} ${measurement}`;
    if (!this.sources.has(key)) this.sources.set(key, { bucket, measurement, columns: new Map() });
    return this.sources.get(key)!;
  }

  sourcesOf(node: NodeOf<"from" | "query">): SourceWish[] {
    if (node.kind === "query") {
      return node.props.query.sources.flatMap((each) =>
        each.kind === "measurement"
          ? this.source(
              each.database,
              each.retentionPolicy,
              each.isRegex ? textMatching(each.name) : each.name,
            )
          : [],
      );
    }
    const given = (from: PipelineNode, key: "database" | "retentionPolicy" | "measurement"): string =>
      from.kind === "from" ? from.props[key] || given(from.parents[0]!, key) : "";
    return [
      this.source(
        given(node, "database"),
        given(node, "retentionPolicy"),
        given(node, "measurement") || ANY_MEASUREMENT,
      ),
    ];
  }

  columnsOf(node: NodeOf<"from" | "query">, name: string): ColumnWish[] {
    if (name === "time") return [];
    const own = this.sourcesOf(node).map(({ columns }) => {
      if (!columns.has(name)) columns.set(name, blankColumn());
      return columns.get(name)!;
    });
    // What a `from` below this one reads must pass here first.
    const below = node.children.flatMap((child) =>
      child.kind === "from" ? this.columnsOf(child, name) : [],
    );
    return [...new Set([...own, ...below])];
  }
}
