/** Go's `text/template`. Comments are gone, and the white space that `{{-` and `-}}` trim is gone from the text. */
import type { Span } from "../../diagnostics/diagnostic.ts";

export interface Template {
  readonly text: string;
  readonly body: readonly TemplateNode[];
  /** What `{{define}}` and `{{block}}` named. A block also leaves an `invoke` where it stood. */
  readonly definitions: ReadonlyMap<string, readonly TemplateNode[]>;
  /** Like every span in the tree, this points into the script: for a default template, at its node. */
  readonly span: Span;
  /** The var that it was passed in. */
  readonly variable?: string;
}

export type TemplateNode = { readonly span: Span } & (
  | { readonly kind: "text"; readonly text: string }
  /** Prints the pipe's value, unless the pipe binds a variable. */
  | { readonly kind: "action"; readonly pipe: Pipe }
  | {
      readonly kind: "if" | "with" | "range";
      readonly pipe: Pipe;
      readonly body: readonly TemplateNode[];
      /** `{{else if}}` and `{{else with}}` are one node in here. */
      readonly otherwise: readonly TemplateNode[];
    }
  | { readonly kind: "invoke"; readonly name: string; readonly pipe?: Pipe }
  | { readonly kind: "break" | "continue" }
);

/** `$x := a b | c d`. Each command's value is the last argument of the next. */
export interface Pipe {
  /** Names include their `$`. Only `range` can have two. */
  readonly variables: readonly string[];
  /** True for `=`, which sets existing variables; false for `:=`. */
  readonly assigns: boolean;
  readonly commands: readonly Command[];
  readonly span: Span;
}

/** `printf "%d" .X` has the head `printf` and two arguments. */
export interface Command {
  readonly head: Operand;
  readonly args: readonly Operand[];
  readonly span: Span;
}

export type Operand = { readonly span: Span } & (
  | { readonly kind: "dot" }
  | { readonly kind: "nil" }
  /** `$` or `$name`. */
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "function"; readonly name: string }
  /** A field, a key or a method. `.Tags.host` is `host` of `Tags` of the dot. */
  | { readonly kind: "field"; readonly of: Operand; readonly name: string }
  | { readonly kind: "pipe"; readonly pipe: Pipe }
  | { readonly kind: "string"; readonly value: string }
  | { readonly kind: "bool"; readonly value: boolean }
  /** A character constant such as `'a'` is an int. */
  | { readonly kind: "int"; readonly value: bigint }
  | { readonly kind: "float"; readonly value: number }
);
