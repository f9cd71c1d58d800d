/** Follows an alert's events to everyone who hears of them: its own handlers, global services and topics. */
import type { Span } from "../diagnostics/diagnostic.ts";
import { callOf, type NodeOf } from "../pipeline/graph.ts";
import type { Estate, Script } from "./estate.ts";
import { type Handler, HANDLER_DEFAULTS, type SenderKind, type TopicHandler } from "./handlers.ts";
import { handlerOf } from "./script-handlers.ts";
import { findService, type Section, SERVICE_DEFAULTS } from "./services.ts";

export interface Route {
  readonly handler: Handler<SenderKind>;
  /** Unique among the script's handlers: `alert1.slack`, `alert1.slack-2`, or `cpu/on-call` for a topic's. */
  readonly name: string;
  /** Its name in version 0.1, which went by the node's place in the whole graph. */
  readonly formerName: string;
  /** The topic handlers that an event passes, each with its `match`. The last is `handler`. Empty for the alert's own. */
  readonly steps: readonly TopicHandler[];
  /** The handler in the script; for a topic's handler, `.topic()`; for a global service, the alert. */
  readonly span: Span;
}

export interface Routes {
  readonly routes: readonly Route[];
  /** The topics that events reach, and that no known handler listens to. */
  readonly unheard: readonly string[];
  /** Topics that publish to each other in a circle, from the first to the first again. */
  readonly cycle?: readonly string[];
  /** Whether publishing multiplies the routes beyond what a task can hold. */
  readonly overflows: boolean;
}

const MOST_ROUTES = 100;

const GLOBAL_SECTIONS = (Object.keys(SERVICE_DEFAULTS) as Section[]).filter(
  (section): section is Section & SenderKind => "global" in SERVICE_DEFAULTS[section],
);

/** Kapacitor does not ask here whether a service is enabled. */
function globalServices({ kapacitor }: Estate): { kind: SenderKind; changesOnly: boolean }[] {
  return GLOBAL_SECTIONS.flatMap((kind) => {
    const service = kapacitor && findService(kapacitor, kind);
    if (!service || !("global" in service) || !service.global) return [];
    // Kapacitor reads Discord's `global` for both questions.
    const changesOnly =
      kind === "discord" || ("state-changes-only" in service && service["state-changes-only"]);
    return [{ kind, changesOnly }];
  });
}

/** Whether a global service turns `.stateChangesOnly()` on for every alert, for all of its handlers. */
export const forcesStateChangesOnly = (estate: Estate): boolean =>
  globalServices(estate).some(({ changesOnly }) => changesOnly);

function ownRoutes(node: NodeOf<"alert">, estate: Estate): Route[] {
  const named = (ending: string) => ({
    name: `${node.stableName}.${ending}`,
    formerName: `${node.name}.${ending}`,
  });
  const written = node.handlers.map((each, index): Route => {
    const earlier = node.handlers.slice(0, index).filter(({ kind }) => kind === each.kind).length;
    return {
      handler: handlerOf(each),
      ...named(earlier ? `${each.kind}-${earlier + 1}` : each.kind),
      steps: [],
      span: each.span,
    };
  });
  const global = globalServices(estate)
    .filter(({ kind }) => !written.some(({ handler }) => handler.kind === kind))
    .map(({ kind }): Route => {
      const handler = { kind, options: HANDLER_DEFAULTS[kind] } as Handler<SenderKind>;
      return { handler, ...named(kind), steps: [], span: node.span };
    });
  return [...written, ...global];
}

/** Of two files with one topic and id, Kapacitor keeps the later. */
export function listenersOf(topic: string, estate: Estate): TopicHandler[] {
  const listeners = estate.topicHandlers.filter((handler) => handler.topic === topic);
  return [...new Map(listeners.map((handler) => [handler.id, handler])).values()];
}

export function routesOf(node: NodeOf<"alert">, { estate }: Script): Routes {
  const routes = ownRoutes(node, estate);
  const unheard = new Set<string>();
  const span = callOf(node, "topic")?.span ?? node.span;
  let cycle: string[] | undefined;
  let visits = 0;

  function follow(topic: string, before: readonly TopicHandler[]): void {
    const topics = before.map((step) => step.topic);
    if (topics.includes(topic)) cycle ??= [...topics.slice(topics.indexOf(topic)), topic];
    if (cycle || ++visits > MOST_ROUTES) return;
    const listeners = listenersOf(topic, estate);
    if (!listeners.length) unheard.add(topic);
    for (const handler of listeners) {
      const steps = [...before, handler];
      const name = `${topic}/${handler.id}`;
      if (handler.kind === "publish") handler.options.topics.forEach((next) => follow(next, steps));
      else if (handler.kind === "aggregate") follow(handler.options.topic, steps);
      else routes.push({ handler, name, formerName: name, steps, span });
    }
  }

  if (node.props.topic) follow(node.props.topic, []);
  return { routes, unheard: [...unheard], cycle, overflows: visits > MOST_ROUTES };
}
