import type { Span } from "../diagnostics/diagnostic.ts";
import { excerptAt, type Excerpt, type Locate } from "../parse/excerpt.ts";
import type { Expression, Literal } from "../parse/expression.ts";

/** What a var holds or an argument passes, with constants folded. */
export type Value = (
  | Literal
  | { readonly kind: "star" }
  | { readonly kind: "lambda"; readonly body: Expression }
  | { readonly kind: "list"; readonly items: readonly Value[] }
  /** `time(every, offset)`, for a query's `groupBy`. */
  | { readonly kind: "time"; readonly every: bigint; readonly offset: bigint }
) & {
  readonly span: Span;
  /** The var that it was read from. */
  readonly variable?: string;
  /** For a string: where its characters were written. */
  readonly locate?: Locate;
};

export type ValueOf<Kind extends Value["kind"]> = Value & { readonly kind: Kind };
export type Scalar = ValueOf<"int" | "float" | "string" | "bool">;

export const excerptOf = ({ value, span, locate }: ValueOf<"string">): Excerpt =>
  locate ? { text: value, locate } : excerptAt(value, span);

export function describeKind(kind: Value["kind"]): string {
  if (kind === "star") return "`*`";
  return kind === "time" ? "`time(…)`" : `${kind === "int" ? "an" : "a"} ${kind}`;
}
