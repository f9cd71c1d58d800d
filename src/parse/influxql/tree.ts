/** InfluxQL's `SELECT`, as written. Spans point into the script. */
import type { Span } from "../../diagnostics/diagnostic.ts";

export interface Select {
  readonly kind: "select";
  readonly fields: readonly SelectField[];
  readonly into?: Measurement;
  /** Kapacitor refuses a subquery, so a pipeline's queries have only measurements here. */
  readonly sources: readonly (Measurement | Select)[];
  /** Kapacitor appends `AND time >= … AND time < …` as text, so a bare `OR` at the top escapes the period. */
  readonly where?: QueryExpression;
  /** Kapacitor discards this, and uses the node's `.groupBy()`. */
  readonly groupBy: readonly QueryExpression[];
  /** The node's `.fill()` replaces this. */
  readonly fill?: Fill;
  readonly descending: boolean;
  /** These four are 0 when absent. */
  readonly limit: number;
  readonly offset: number;
  readonly seriesLimit: number;
  readonly seriesOffset: number;
  readonly timeZone?: string;
  readonly span: Span;
}

export interface SelectField {
  readonly expression: QueryExpression;
  readonly alias?: string;
  readonly span: Span;
}

export interface Measurement {
  readonly kind: "measurement";
  /** These two are empty when the query does not name them. */
  readonly database: string;
  readonly retentionPolicy: string;
  /** RE2 source if `isRegex`. */
  readonly name: string;
  readonly isRegex: boolean;
  readonly span: Span;
}

export type Fill = "null" | "none" | "previous" | "linear" | number;

export type QueryOperator =
  | "+"
  | "-"
  | "*"
  | "/"
  | "%"
  | "&"
  | "|"
  | "^"
  | "="
  | "!="
  | "<"
  | "<="
  | ">"
  | ">="
  | "=~"
  | "!~"
  | "AND"
  | "OR";

export type Cast = "float" | "integer" | "unsigned" | "string" | "boolean" | "field" | "tag";

/** `<>` is read as `!=`, `-x` as `-1 * x`, and `DISTINCT x` as `distinct(x)`. */
export type QueryExpression = { readonly span: Span } & (
  | { readonly kind: "name"; readonly name: string; readonly cast?: Cast }
  | { readonly kind: "wildcard"; readonly cast?: "field" | "tag" }
  | { readonly kind: "regex"; readonly value: string }
  | { readonly kind: "string"; readonly value: string }
  | { readonly kind: "int"; readonly value: bigint }
  | { readonly kind: "float"; readonly value: number }
  | { readonly kind: "bool"; readonly value: boolean }
  | { readonly kind: "duration"; readonly value: bigint }
  /** The name is in lower case. */
  | { readonly kind: "call"; readonly name: string; readonly args: readonly QueryExpression[] }
  | { readonly kind: "parentheses"; readonly inner: QueryExpression }
  | {
      readonly kind: "binary";
      readonly operator: QueryOperator;
      readonly left: QueryExpression;
      readonly right: QueryExpression;
    }
);

/** An expression and everything inside it, parents first. */
export function descendants(expression: QueryExpression, found: QueryExpression[] = []): QueryExpression[] {
  found.push(expression);
  if (expression.kind === "call") for (const argument of expression.args) descendants(argument, found);
  if (expression.kind === "parentheses") descendants(expression.inner, found);
  if (expression.kind === "binary") descendants(expression.right, descendants(expression.left, found));
  return found;
}
