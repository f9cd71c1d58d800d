/** TICKscript's expressions: the bodies of lambdas, and the constants of vars and arguments. */
import type { Span } from "../diagnostics/diagnostic.ts";

export type Literal = { readonly span: Span } & (
  | { readonly kind: "int"; readonly value: bigint }
  | { readonly kind: "float"; readonly value: number }
  | { readonly kind: "string"; readonly value: string }
  | { readonly kind: "bool"; readonly value: boolean }
  /** In nanoseconds. */
  | { readonly kind: "duration"; readonly value: bigint }
  /** RE2 source, without the slashes and with `\/` unescaped. */
  | { readonly kind: "regex"; readonly value: string }
);

export type ArithmeticOperator = "+" | "-" | "*" | "/" | "%";
export type ComparisonOperator = "==" | "!=" | "<" | "<=" | ">" | ">=" | "=~" | "!~";
export type BinaryOperator = ArithmeticOperator | ComparisonOperator | "AND" | "OR";

/** `"name"`: a field or a tag of the point, or `"time"`. */
export interface Reference {
  readonly kind: "reference";
  readonly name: string;
  readonly span: Span;
}

/** A use of a var. */
export interface VariableUse {
  readonly kind: "variable";
  readonly name: string;
  /** A literal, or the body of the lambda that the var holds. */
  readonly value: Expression;
  readonly span: Span;
}

export interface Unary<Operand = Expression> {
  readonly kind: "unary";
  readonly operator: "-" | "!";
  readonly operand: Operand;
  readonly span: Span;
}

export interface Binary<Operand = Expression> {
  readonly kind: "binary";
  readonly operator: BinaryOperator;
  readonly left: Operand;
  readonly right: Operand;
  readonly span: Span;
}

export interface FunctionCall<Operand = Expression> {
  readonly kind: "call";
  readonly name: string;
  readonly args: readonly Operand[];
  readonly span: Span;
}

/** An expression whose vars are resolved. Nothing in it is folded, and parentheses leave no node. */
export type Expression = Literal | Reference | VariableUse | Unary | Binary | FunctionCall;

export interface Lambda {
  readonly body: Expression;
  readonly span: Span;
  /** The var that it was passed in. */
  readonly variable?: string;
}

export function operandsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case "variable":
      return [expression.value];
    case "unary":
      return [expression.operand];
    case "binary":
      return [expression.left, expression.right];
    case "call":
      return expression.args;
    default:
      return [];
  }
}
