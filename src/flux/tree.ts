/** The Flux that we write, as a tree. Strings, names and patterns hold plain text; only the printer escapes. */

export type BinaryOperator =
  "or" | "and" | "==" | "!=" | "<" | "<=" | ">" | ">=" | "=~" | "!~" | "+" | "-" | "*" | "/" | "%" | "^";

export type UnaryOperator = "-" | "not" | "exists";

export interface Property {
  readonly key: string;
  readonly value: Expr;
}

export interface Parameter {
  readonly name: string;
  /** `"pipe"` is `<-`. */
  readonly default?: Expr | "pipe";
}

export interface Call {
  readonly type: "call";
  readonly callee: Expr;
  readonly args: readonly Property[];
}

export type Expr =
  | { readonly type: "identifier"; readonly name: string }
  /** A member of a package, such as `strings.toUpper`. The emitter adds the import. */
  | { readonly type: "imported"; readonly path: string; readonly name: string }
  /** A definition in src/tickscript-lib/. The emitter copies it, and all that it uses, into the task. */
  | { readonly type: "library"; readonly name: string }
  | { readonly type: "string"; readonly value: string }
  | { readonly type: "interpolation"; readonly parts: readonly (string | Expr)[] }
  | { readonly type: "int"; readonly value: bigint }
  | { readonly type: "float"; readonly value: number }
  | { readonly type: "bool"; readonly value: boolean }
  | { readonly type: "duration"; readonly nanoseconds: bigint }
  | { readonly type: "time"; readonly nanoseconds: bigint }
  /** In RE2 syntax. */
  | { readonly type: "regex"; readonly pattern: string }
  | { readonly type: "array"; readonly items: readonly Expr[] }
  | { readonly type: "dictionary"; readonly entries: readonly (readonly [Expr, Expr])[] }
  | { readonly type: "record"; readonly with?: string; readonly properties: readonly Property[] }
  | { readonly type: "member"; readonly object: Expr; readonly name: string }
  | { readonly type: "index"; readonly array: Expr; readonly index: Expr }
  | { readonly type: "unary"; readonly operator: UnaryOperator; readonly operand: Expr }
  | { readonly type: "binary"; readonly operator: BinaryOperator; readonly left: Expr; readonly right: Expr }
  | { readonly type: "conditional"; readonly test: Expr; readonly then: Expr; readonly otherwise: Expr }
  | {
      readonly type: "function";
      readonly parameters: readonly Parameter[];
      readonly locals: readonly Assignment[];
      readonly result: Expr;
    }
  | Call
  /** `comments` stand on lines of their own above the `|>`. */
  | {
      readonly type: "pipe";
      readonly input: Expr;
      readonly call: Call;
      readonly comments?: readonly string[];
    };

interface Commented {
  /** Plain text without `//`. A text with line breaks becomes several comment lines. */
  readonly comments?: readonly string[];
}

export interface Assignment extends Commented {
  readonly type: "assignment";
  readonly name: string;
  readonly value: Expr;
}

export type Statement =
  | Assignment
  | (Commented & { readonly type: "option"; readonly target: Expr; readonly value: Expr })
  | (Commented & { readonly type: "expression"; readonly value: Expr })
  | (Commented & { readonly type: "comment" });

/** Printed in this order, with the imports after the header and the library's definitions before the body. */
export interface FluxFile {
  readonly header: readonly string[];
  /** `option task`, the script's vars and the task's settings. Library definitions may refer to these. */
  readonly settings: readonly Statement[];
  readonly body: readonly Statement[];
  /** Flux that the user wrote. Its imports join the task's, and the rest follows the library as it is. */
  readonly supplied?: readonly string[];
  /** Where the library has `NAME__VARIANT` for one of these, the task gets that as `NAME`. */
  readonly variants?: readonly string[];
}
