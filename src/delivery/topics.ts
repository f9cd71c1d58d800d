/** What couriers need to know of the estate's topics. It comes from the handler files alone, never from a script. */
import type { Estate } from "../estate/estate.ts";
import type { TopicHandler } from "../estate/handlers.ts";
import { listenersOf } from "../estate/routes.ts";
import { shortHash } from "./endpoint.ts";
import { isServed } from "./handlers/index.ts";
import { allOf, handlerNeeds, isStorable, matchNeeds, type Needs } from "./needs.ts";
import { sharedQueue } from "./recipients.ts";

/** Any names, as one that suits a file and a tag. */
const courierName = (kind: string, ...names: string[]): string =>
  [
    kind,
    names
      .join("-")
      .replace(/[^\w-]+/g, "_")
      .slice(0, 40),
    shortHash(...names),
  ].join("-");

export const topicName = (topic: string): string => courierName("topic", topic);
export const aggregateName = ({ topic, id }: TopicHandler): string => courierName("aggregate", topic, id);
export const topicQueue = (topic: string, estate: Estate): string => sharedQueue(topicName(topic), estate);

/** The topics to which a handler passes events on. */
export function targetsOf(handler: TopicHandler): readonly string[] {
  if (handler.kind === "publish") return handler.options.topics;
  return handler.kind === "aggregate" ? [handler.options.topic] : [];
}

/** Whether some way into a topic passes such a handler. */
function liesBehind(topic: string, test: (handler: TopicHandler) => boolean, estate: Estate): boolean {
  const reached = new Set([topic]);
  for (const each of reached) {
    const feeders = estate.topicHandlers.filter((handler) => targetsOf(handler).includes(each));
    if (feeders.some(test)) return true;
    for (const feeder of feeders) reached.add(feeder.topic);
  }
  return false;
}

export const isAggregate = ({ kind }: TopicHandler): boolean => kind === "aggregate";

/** Whether a handler can let through some of an id's events and not others. */
export const isSieve = ({ match }: TopicHandler): boolean =>
  /\b(level|changed|alertDuration)\s*\(/.test(match);

/** In such a topic an id's previous level is not the one that its alert knows. */
export const hasOwnLevels = (topic: string, estate: Estate): boolean =>
  liesBehind(topic, (handler) => isSieve(handler) || isAggregate(handler), estate);

/** The handlers that a topic's courier serves. One that reads the point gets only summaries from it, which have none. */
export function servedListeners(
  topic: string,
  estate: Estate,
  above: readonly string[] = [],
): TopicHandler[] {
  if (above.includes(topic)) return [];
  return listenersOf(topic, estate).filter((handler) => {
    if (handler.kind === "publish" || handler.kind === "aggregate")
      return targetsOf(handler).some((next) => servedListeners(next, estate, [...above, topic]).length > 0);
    return (
      isServed(handler, estate) &&
      (isStorable(handlerNeeds(handler, estate)) || liesBehind(topic, isAggregate, estate))
    );
  });
}

/** What the stored events of a topic must hold, for its handlers and for those of the topics behind it. */
export function topicNeeds(topic: string, estate: Estate, above: readonly string[] = []): Needs {
  const each = servedListeners(topic, estate, above).flatMap((handler): Needs[] => {
    const behind = targetsOf(handler).map((next) => topicNeeds(next, estate, [...above, topic]));
    if (handler.kind === "publish") return [matchNeeds(handler), ...behind];
    if (handler.kind === "aggregate") return [matchNeeds(handler), { data: allOf(...behind).data }];
    return [
      matchNeeds(handler),
      { ...handlerNeeds(handler, estate), fields: [], allFields: false, allTags: false },
    ];
  });
  return allOf(...each);
}
