/** The syntax tree that Flux's own parser gives. */
import type { Located } from "../../flux/parser.ts";

export interface Name extends Located {
  readonly name: string;
}

/** An identifier or a string. */
export type Key = Located & { readonly name?: string; readonly value?: string };

export interface Property {
  readonly key: Key;
  readonly value: Expression | null;
}

export interface Call extends Located {
  readonly callee: Expression;
  readonly arguments?: readonly { readonly properties: readonly Property[] }[];
}

export interface FunctionLiteral {
  readonly type: "FunctionExpression";
  readonly params: readonly Property[];
  readonly body: Expression | { readonly type: "Block"; readonly body: readonly Statement[] };
}

export type Expression = Located &
  (
    | { type: "Identifier"; name: string }
    | { type: "IntegerLiteral" | "StringLiteral" | "RegexpLiteral" | "DateTimeLiteral"; value: string }
    | { type: "FloatLiteral"; value: number }
    | { type: "DurationLiteral"; values: { magnitude: number | bigint; unit: string }[] }
    | { type: "PipeLiteral" }
    | { type: "StringExpression"; parts: { value?: string; expression?: Expression }[] }
    | { type: "ParenExpression"; expression: Expression }
    | { type: "ArrayExpression"; elements: Expression[] }
    | { type: "DictExpression"; elements: { key: Expression; val: Expression }[] }
    | { type: "ObjectExpression"; with?: Name; properties: Property[] }
    | { type: "MemberExpression"; object: Expression; property: Key }
    | { type: "IndexExpression"; array: Expression; index: Expression }
    | { type: "UnaryExpression"; operator: string; argument: Expression }
    | {
        type: "BinaryExpression" | "LogicalExpression";
        operator: string;
        left: Expression;
        right: Expression;
      }
    | { type: "ConditionalExpression"; test: Expression; consequent: Expression; alternate: Expression }
    | { type: "PipeExpression"; argument: Expression; call: Call }
    | ({ type: "CallExpression" } & Call)
    | FunctionLiteral
  );

export interface Assignment {
  readonly type: "VariableAssignment";
  readonly id: Name;
  readonly init: Expression;
}

export interface MemberAssignment {
  readonly type: "MemberAssignment";
  readonly member: { readonly object: Name; readonly property: Key };
  readonly init: Expression;
}

export type Statement = Located &
  (
    | Assignment
    | { type: "OptionStatement"; assignment: Assignment | MemberAssignment }
    | { type: "ExpressionStatement"; expression: Expression }
    | { type: "ReturnStatement"; argument: Expression }
    | { type: "TestCaseStatement" | "BuiltinStatement" }
  );

export interface File {
  readonly imports: readonly (Located & {
    readonly as: Name | null;
    readonly path: { readonly value: string };
  })[];
  readonly body: readonly Statement[];
}

export const labelOf = (key: Key): string => key.name ?? key.value!;
