/** Follows one link of a chain: `|node()`, `.property()` or `@udf()`. */
import { Refusal } from "../diagnostics/diagnostic.ts";
import { badArguments, badNode, unknownName, wrongOperator } from "../diagnostics/kinds/pipeline.ts";
import { didYouMean } from "../parse/suggest.ts";
import type { Link } from "../parse/tickscript/tree.ts";
import { checkedArguments, signatureOf } from "./arguments.ts";
import { addDeadman, addStats, DEADMAN } from "./deadman.ts";
import {
  handlerSpecOf,
  propertiesOf,
  specOf,
  type Configurable,
  type Cursor,
  type Draft,
  type Graph,
} from "./draft.ts";
import type { HandlerKind, NodeKind } from "./graph.ts";
import type { DeadmanSettings } from "./options.ts";
import type { Bound } from "./scope.ts";
import { HANDLERS } from "./table/handlers.ts";
import { NODES } from "./table/nodes.ts";
import { ANY, type Properties, type Property, type Signature } from "./table/property.ts";
import type { Spec } from "./table/spec.ts";

const NEVER_CHAINED = ["stream", "batch", "from", "query", "queryFlux", "noop", "udf"];
const ORDINARY = Object.keys(NODES).filter((kind) => !NEVER_CHAINED.includes(kind));
const FOLLOWERS: Partial<Record<NodeKind, readonly string[]>> = {
  stream: ["from", "stats"],
  batch: ["query", "queryFlux", "stats"],
  from: ["from", ...ORDINARY],
  influxDBOut: ["stats"],
  kapacitorLoopback: ["stats"],
};
const followersOf = ({ kind }: Draft): string[] => [...(FOLLOWERS[kind] ?? ORDINARY), "deadman"];
const ANYTHING = { parameters: [], rest: ANY };

/** Kapacitor capitalises a name before it looks it up, so either case will do for the first letter. */
const uncapitalised = (name: string): string => name.charAt(0).toLowerCase() + name.slice(1);

/** By the name that a script writes. */
function settable(spec: Spec, properties: Properties): Map<string, [string, Property<unknown>]> {
  const all = { ...spec.args, ...properties };
  const spellings = Object.entries(properties).map(([key, { spelling }]) => [spelling ?? key, key] as const);
  return new Map(
    [...spellings, ...Object.entries(spec.aliases ?? {})].map(([written, key]) => [
      written,
      [key, all[key]!],
    ]),
  );
}

function tablesOf({ node, handler }: Cursor) {
  const spec = handler && handlerSpecOf(handler.kind);
  const ofNode = settable(specOf(node.kind), propertiesOf(node.kind));
  const ofHandler = spec && settable(spec, spec.properties);
  const handlers = node.kind === "alert" ? Object.keys(HANDLERS) : [];
  return {
    ofNode,
    ofHandler,
    handlers,
    names: [...ofNode.keys(), ...(ofHandler?.keys() ?? []), ...handlers],
  };
}

function refuseProperty(cursor: Cursor, { name, span }: Link): never {
  if (followersOf(cursor.node).includes(uncapitalised(name)))
    throw new Refusal(wrongOperator(span, name, true));
  const owner = cursor.handler?.kind ?? cursor.node.kind;
  throw new Refusal(
    unknownName(span, `\`${owner}\` has no property \`${name}\`.`, didYouMean(name, tablesOf(cursor).names)),
  );
}

function setProperty(cursor: Cursor, link: Link, given: readonly Bound[]): Cursor {
  const { node, handler } = cursor;
  const name = uncapitalised(link.name);
  const record = (owner: Configurable<unknown>, key: string, signature: Signature) => {
    const args = checkedArguments(link, given, signature);
    owner.calls.push({ name: key, args, span: link.span });
    return args;
  };
  node.comment.push(...link.comment);
  const { ofNode, ofHandler, handlers } = tablesOf(cursor);
  const [handlerProperty, nodeProperty] = [ofHandler?.get(name), ofNode.get(name)];
  if (handler && handlerProperty) record(handler, ...handlerProperty);
  else if (nodeProperty) {
    const [key, property] = nodeProperty;
    record(node, key, property);
    if (!property.isField) return { kind: "cursor", node };
  } else if (handlers.includes(name)) {
    const kind = name as HandlerKind;
    const added = {
      kind,
      args: record(node, kind, signatureOf(handlerSpecOf(kind).args)),
      calls: [],
      span: link.span,
    };
    node.handlers.push(added);
    return { kind: "cursor", node, handler: added };
  } else if (node.kind === "udf") record(node, link.name, ANYTHING);
  else refuseProperty(cursor, link);
  return cursor;
}

/** `node.period`: the value that the script gave a plain property. */
function readProperty(cursor: Cursor, link: Link): Bound {
  const value = cursor.node.calls.findLast(({ name }) => name === uncapitalised(link.name))?.args[0];
  if (value) return value;
  if (!tablesOf(cursor).names.includes(uncapitalised(link.name))) refuseProperty(cursor, link);
  throw new Refusal(
    badArguments(link.span, `\`${link.name}\` has no parentheses.`, `Write \`.${link.name}(…)\`.`),
  );
}

function addNode(
  graph: Graph,
  cursor: Cursor,
  link: Link,
  given: readonly Bound[],
  deadman: DeadmanSettings,
): Draft {
  const { node: parent } = cursor;
  const { span } = link;
  const name = uncapitalised(link.name);
  if (!followersOf(parent).includes(name)) {
    if (tablesOf(cursor).names.includes(name)) throw new Refusal(wrongOperator(span, name, false));
    const message = Object.hasOwn(NODES, name)
      ? `\`${name}\` cannot follow \`${parent.kind}\`.`
      : `There is no node \`${link.name}\`.`;
    throw new Refusal(unknownName(span, message, didYouMean(name, followersOf(parent))));
  }
  if (name === "deadman")
    return addDeadman(graph, parent, checkedArguments(link, given, DEADMAN), span, deadman);
  const kind = name as NodeKind;
  if (kind === "join" || kind === "union") {
    const others = given.map((other) => {
      if (other.kind === "cursor") return other.node;
      throw new Refusal(badArguments(other.span, `\`${kind}\` takes pipelines, not values.`));
    });
    return graph.add(kind, kind === "join" ? [parent, ...others] : [...others, parent], [], span);
  }
  const args = checkedArguments(link, given, signatureOf(specOf(kind).args));
  if (kind === "stats") return addStats(graph, parent, args, span);
  const wanted = specOf(kind).wants;
  // Only its program knows what a UDF gives, so what follows decides.
  if (parent.kind === "udf" && (wanted === "stream" || wanted === "batch")) parent.provides = wanted;
  return graph.add(kind, [parent], args, span);
}

export function follow(
  graph: Graph,
  from: Bound,
  link: Link,
  given: readonly Bound[],
  deadman: DeadmanSettings,
): Bound {
  if (from.kind !== "cursor")
    throw new Refusal(badNode(link.span, `\`${link.name}\` follows a value, not a node.`));
  if (!link.args) return readProperty(from, link);
  if (link.operator === ".") return setProperty(from, link, given);
  const node =
    link.operator === "|"
      ? addNode(graph, from, link, given, deadman)
      : Object.assign(graph.add("udf", [from.node], checkedArguments(link, given, ANYTHING), link.span), {
          function: link.name,
        });
  node.comment.push(...link.comment);
  return { kind: "cursor", node };
}
