/** A TICKscript as written, before any var is looked up. */
import type { Span } from "../../diagnostics/diagnostic.ts";
import type { Locate } from "../excerpt.ts";
import type { Binary, FunctionCall, Literal, Reference, Unary } from "../expression.ts";

export interface Script {
  readonly statements: readonly Statement[];
  /** The comment that opens the script, if it belongs to no var. */
  readonly comment: readonly string[];
}

export type Statement = { readonly span: Span } & (
  | {
      readonly kind: "variable";
      readonly name: string;
      readonly value: Syntax;
      readonly comment: readonly string[];
    }
  /** `var name type`, whose value a vars file supplies. */
  | {
      readonly kind: "parameter";
      readonly name: string;
      readonly type: Name;
      readonly comment: readonly string[];
    }
  | { readonly kind: "dbrp"; readonly database: string; readonly retentionPolicy: string }
  | { readonly kind: "expression"; readonly value: Syntax; readonly comment: readonly string[] }
);

export interface Name {
  readonly kind: "name";
  readonly name: string;
  readonly span: Span;
}

export interface Link {
  readonly operator: "|" | "." | "@";
  readonly name: string;
  /** Absent where a property is read, as in `node.period`. */
  readonly args?: readonly Syntax[];
  readonly comment: readonly string[];
  readonly span: Span;
}

export type Syntax =
  | (Literal & { readonly locate?: Locate })
  | Reference
  | Name
  | Unary<Syntax>
  | Binary<Syntax>
  | FunctionCall<Syntax>
  | { readonly kind: "star"; readonly span: Span }
  | { readonly kind: "lambda"; readonly body: Syntax; readonly span: Span }
  | { readonly kind: "list"; readonly items: readonly Syntax[]; readonly span: Span }
  | { readonly kind: "chain"; readonly head: Name; readonly links: readonly Link[]; readonly span: Span };
