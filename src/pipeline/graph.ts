/** A script as Kapacitor defines it: a graph of nodes with typed properties. Durations are nanoseconds. */
import type { Span } from "../diagnostics/diagnostic.ts";
import type { Expression } from "../parse/expression.ts";
import type { HANDLERS } from "./table/handlers.ts";
import type { NODES } from "./table/nodes.ts";
import type { Resolved } from "./table/property.ts";
import type { Value } from "./value.ts";

export type Edge = "stream" | "batch";

export interface Dbrp {
  readonly database: string;
  readonly retentionPolicy: string;
}

export interface Pipeline {
  readonly type: Edge;
  /** The script's `dbrp` statements or, if it has none, those of the options. It may be empty. */
  readonly dbrps: readonly Dbrp[];
  /** In the script's order, except that a node always follows its parents. The first is `stream` or `batch`. */
  readonly nodes: readonly PipelineNode[];
  /** The vars that hold values, in the script's order. */
  readonly variables: readonly Variable[];
  /** The comment that opens the script, if it belongs to no var. */
  readonly comment: readonly string[];
}

export interface Variable {
  readonly name: string;
  readonly value: Value;
  /** How the script computes the value, as in `var crit = warn + 10`. Absent if a vars file supplied it. */
  readonly definition?: Expression;
  /** The lines of the comment above it, without their `//`. */
  readonly comment: readonly string[];
  readonly span: Span;
}

/** One `.property(…)` in the script. */
export interface PropertyCall {
  /** Its key in `props`; for a handler, the handler's kind. */
  readonly name: string;
  readonly args: readonly Value[];
  readonly span: Span;
}

export type NodeKind = keyof typeof NODES;
export type HandlerKind = keyof typeof HANDLERS;

export type PropsOf<Kind extends NodeKind> = Resolved<(typeof NODES)[Kind]["args"]> &
  Resolved<(typeof NODES)[Kind]["properties"]> & { readonly quiet: boolean };

type HandlerPropsOf<Kind extends HandlerKind> = Resolved<(typeof HANDLERS)[Kind]["args"]> &
  Resolved<(typeof HANDLERS)[Kind]["properties"]>;

interface Configured<Kind, Props> {
  readonly kind: Kind;
  /** Arguments and properties by name, with Kapacitor's defaults. */
  readonly props: Props;
  /** The values in its own parentheses. */
  readonly args: readonly Value[];
  /** Every property that the script set, in order. */
  readonly calls: readonly PropertyCall[];
  /** Its name and parentheses, as in `window()`. */
  readonly span: Span;
}

/** Marks the `stats`, `derivative` and `alert` that one `deadman` stands for. */
export interface Deadman {
  readonly observed: PipelineNode;
  readonly interval: bigint;
}

interface Linked {
  readonly id: number;
  /** Kapacitor's name for it, such as `from1`. */
  readonly name: string;
  /** `alert1`: by its place among the nodes of its kind, which most edits keep. What is stored goes by this. */
  readonly stableName: string;
  /** In Kapacitor's order: `a|join(b, c)` has a, b, c, but `a|union(b, c)` has b, c, a. */
  readonly parents: readonly PipelineNode[];
  readonly children: readonly PipelineNode[];
  /** Undefined for `batch`. */
  readonly wants: Edge | undefined;
  /** Undefined for `influxDBOut` and `kapacitorLoopback`. */
  readonly provides: Edge | undefined;
  /** The first var that holds it. */
  readonly variable?: string;
  /** The lines of the comments above it and among its properties. */
  readonly comment: readonly string[];
  readonly deadman?: Deadman;
}

interface Extras {
  /** In the script's order. Each also has an entry in `calls`; its own properties do not. */
  alert: { readonly handlers: readonly Handler[] };
  /** A `stats` node has no parent. If what it observes had no child yet, that gets a `noop`. */
  stats: { readonly observed: PipelineNode };
  /** Its options are its `calls`. Only its program knows its edges: `provides` is inferred from what follows. */
  udf: { readonly function: string };
}

type Nodes = {
  [Kind in NodeKind]: Configured<Kind, PropsOf<Kind>> &
    Linked &
    (Kind extends keyof Extras ? Extras[Kind] : unknown);
};
type Handlers = { [Kind in HandlerKind]: Configured<Kind, HandlerPropsOf<Kind>> };

export type NodeOf<Kind extends NodeKind> = Nodes[Kind];
export type PipelineNode = Nodes[NodeKind];
export type Handler = Handlers[HandlerKind];

/** The call that last set a property: its span, and its arguments with the vars that they came from. */
export function callOf(owner: PipelineNode | Handler, property: string): PropertyCall | undefined {
  return owner.calls.findLast((call) => call.name === property);
}

/** The node and all whose points can reach it. */
export function upstreamOf(node: PipelineNode): Set<PipelineNode> {
  const found = new Set([node]);
  for (const each of found) for (const parent of each.parents) found.add(parent);
  return found;
}

/** Whether a node's points can reach one of these kinds. */
export function reaches(node: PipelineNode, kinds: readonly NodeKind[]): boolean {
  const found = new Set(node.children);
  for (const each of found) for (const child of each.children) found.add(child);
  return [...found].some(({ kind }) => kinds.includes(kind));
}
