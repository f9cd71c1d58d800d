/** A program with its names resolved and its types inferred. */
import type { Place } from "../errors.ts";
import type { Value } from "../values/value.ts";
import type { Type } from "./types.ts";

/** A file's top level or a function's body. At run time it is a frame, with a slot for each name. */
export interface Scope {
  readonly parent: Scope | undefined;
  readonly names: Map<string, Binding>;
  /** Set once the function is known to run inside a transformation. */
  perRow?: boolean;
}

export interface Binding {
  readonly scope: Scope;
  readonly slot: number;
  readonly type: Type;
}

export interface Labelled {
  readonly label: string;
  readonly value: Node;
}

export interface Definition {
  readonly scope: Scope;
  /** They take the first slots, and the `locals` the next. */
  readonly parameters: readonly { name: string; pipe: boolean; type: Type; fallback: Node | undefined }[];
  readonly locals: readonly Node[];
  readonly result: Node;
}

/** Code of the standard library has no place, so its errors are laid at the user's call. */
export type Node = { readonly type: Type; readonly place: Place | undefined } & (
  | { kind: "constant"; value: Value; name?: string }
  | { kind: "variable"; name: string; binding: Binding }
  | { kind: "imported"; unit: Unit; slot: number }
  | { kind: "location" }
  | { kind: "text"; parts: readonly Node[] }
  | { kind: "array"; elements: readonly Node[] }
  | { kind: "dict"; entries: readonly (readonly [Node, Node])[] }
  | { kind: "record"; base: Node | undefined; properties: readonly Labelled[] }
  | { kind: "member"; object: Node; label: string }
  | { kind: "index"; array: Node; index: Node }
  | { kind: "unary"; operator: string; operand: Node }
  | { kind: "binary"; operator: string; left: Node; right: Node }
  | { kind: "logical"; operator: string; left: Node; right: Node }
  | { kind: "conditional"; test: Node; consequent: Node; alternate: Node }
  | { kind: "call"; callee: Node; arguments: readonly Labelled[]; piped: Node | undefined }
  | { kind: "function"; definition: Definition }
);

export type NodeOf<Kind extends Node["kind"]> = Extract<Node, { kind: Kind }>;

export type Step = { readonly value: Node } & (
  | { kind: "define"; slot: number }
  | { kind: "evaluate" }
  | { kind: "set-now" | "set-location" }
  | { kind: "set-imported"; unit: Unit; slot: number }
);

/** A program, or the part of a package that is written in Flux. */
export interface Unit {
  readonly scope: Scope;
  readonly steps: readonly Step[];
}

/** The name under which a call passes what was piped into it. */
export const PIPED = "<-";

/** Does not look inside a function. */
export function childrenOf(node: Node): readonly Node[] {
  const values = (list: readonly Labelled[]): Node[] => list.map(({ value }) => value);
  switch (node.kind) {
    case "text":
      return node.parts;
    case "array":
      return node.elements;
    case "dict":
      return node.entries.flat();
    case "record":
      return [...(node.base ? [node.base] : []), ...values(node.properties)];
    case "member":
      return [node.object];
    case "index":
      return [node.array, node.index];
    case "unary":
      return [node.operand];
    case "binary":
    case "logical":
      return [node.left, node.right];
    case "conditional":
      return [node.test, node.consequent, node.alternate];
    case "call":
      return [node.callee, ...values(node.arguments), ...(node.piped ? [node.piped] : [])];
    default:
      return [];
  }
}
