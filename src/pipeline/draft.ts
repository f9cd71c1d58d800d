/** The graph while a script is still adding to it. Properties are worked out at the end, since a var can set them late. */
import type { Span } from "../diagnostics/diagnostic.ts";
import { checkLimit } from "../parse/limits.ts";
import type { Edge, HandlerKind, NodeKind, PipelineNode, PropertyCall } from "./graph.ts";
import { HANDLERS } from "./table/handlers.ts";
import { NODES } from "./table/nodes.ts";
import { flag, type Properties } from "./table/property.ts";
import type { NodeSpec, Spec } from "./table/spec.ts";
import type { Value } from "./value.ts";

export interface Configurable<Kind> {
  readonly kind: Kind;
  readonly args: readonly Value[];
  readonly calls: PropertyCall[];
  readonly span: Span;
}

export interface Draft extends Configurable<NodeKind> {
  readonly id: number;
  readonly name: string;
  readonly stableName: string;
  readonly parents: readonly Draft[];
  readonly children: Draft[];
  readonly handlers: Configurable<HandlerKind>[];
  readonly comment: string[];
  /** Set by `deadman`, not by the script. */
  readonly presets: PropertyCall[];
  wants: Edge | undefined;
  provides: Edge | undefined;
  variable?: string;
  observed?: Draft;
  function?: string;
  deadman?: { observed: Draft; interval: bigint };
}

/** What a chain has arrived at: a node, and in an alert the handler that properties now go to. */
export interface Cursor {
  readonly kind: "cursor";
  readonly node: Draft;
  readonly handler?: Configurable<HandlerKind>;
}

export const specOf = (kind: NodeKind): NodeSpec => NODES[kind];
export const handlerSpecOf = (kind: HandlerKind): Spec => HANDLERS[kind];
export const propertiesOf = (kind: NodeKind): Properties => ({ ...specOf(kind).properties, quiet: flag });

function resolveProps(
  args: Properties,
  properties: Properties,
  owner: Configurable<unknown>,
  presets: PropertyCall[] = [],
) {
  const callsOf = (name: string) =>
    [...presets, ...owner.calls].flatMap((call) => (call.name === name ? [call.args] : []));
  const props: Record<string, unknown> = {};
  let rest = owner.args;
  for (const [name, property] of Object.entries(args)) {
    const own = property.rest ? rest : rest.slice(0, property.parameters.length);
    rest = rest.slice(own.length);
    props[name] = property.resolve([own, ...callsOf(name)], owner.span);
  }
  for (const [name, property] of Object.entries(properties))
    props[name] = property.resolve(callsOf(name), owner.span);
  return props;
}

export class Graph {
  readonly drafts: Draft[] = [];
  private nextId = 0;

  add(kind: NodeKind, parents: readonly Draft[], args: readonly Value[], span: Span): Draft {
    checkLimit("nodes", this.drafts.length + 1, span);
    const spec = specOf(kind);
    // Kapacitor numbers a node anew for each parent that it is linked to.
    this.nextId += Math.max(parents.length, 1);
    const id = this.nextId - 1;
    const inherited = parents.at(kind === "union" ? -1 : 0)?.provides;
    const edge = (given: NodeSpec["wants"]) => (given === "nothing" ? undefined : (given ?? inherited));
    const edges = { wants: edge(spec.wants), provides: edge(spec.provides) };
    const lists = { calls: [], children: [], handlers: [], comment: [], presets: [] };
    const draft: Draft = {
      kind,
      id,
      name: `${spec.stem ?? kind}${id}`,
      stableName: `${kind}${this.drafts.filter((each) => each.kind === kind).length + 1}`,
      parents,
      args,
      span,
      ...edges,
      ...lists,
    };
    for (const parent of parents) parent.children.push(draft);
    this.drafts.push(draft);
    return draft;
  }

  finish(): PipelineNode[] {
    const nodes = new Map(this.drafts.map((draft) => [draft, {}]));
    const nodeOf = (draft: Draft) => nodes.get(draft)!;
    for (const draft of this.drafts) {
      const { presets, parents, children, handlers, observed, deadman, ...plain } = draft;
      const props = resolveProps(specOf(draft.kind).args, propertiesOf(draft.kind), draft, presets);
      if (draft.kind === "derivative" && !draft.calls.some(({ name }) => name === "as"))
        props.as = props.field;
      Object.assign(nodeOf(draft), plain, {
        props,
        parents: parents.map(nodeOf),
        children: children.map(nodeOf),
        handlers: handlers.map((handler) => {
          const spec = handlerSpecOf(handler.kind);
          return { ...handler, props: resolveProps(spec.args, spec.properties, handler) };
        }),
        observed: observed && nodeOf(observed),
        deadman: deadman && { ...deadman, observed: nodeOf(deadman.observed) },
      });
    }
    // The table gives both the types of the props and their values, which the compiler cannot follow through a loop.
    return [...nodes.values()] as PipelineNode[];
  }
}
