/** The couriers that a script's events pass. Each is the same whichever script asks for it. */
import { Refusal, type Report, type Span } from "../diagnostics/diagnostic.ts";
import type { Estate, Script } from "../estate/estate.ts";
import type { TopicHandler } from "../estate/handlers.ts";
import { lib } from "../expressions/steps.ts";
import { durationValue, renderTemplate, structValue } from "../expressions/templates/index.ts";
import { intValue } from "../expressions/templates/value.ts";
import {
  and,
  assign,
  binary,
  column,
  duration,
  fn,
  id,
  int,
  library,
  member,
  pipe,
  record,
  ROW,
  rowFn,
  str,
  TRUE,
} from "../flux/build.ts";
import type { Call, Expr, Statement } from "../flux/tree.ts";
import { SECOND } from "../parse/duration.ts";
import { excerptAt } from "../parse/excerpt.ts";
import { parseTemplate } from "../parse/template/parse.ts";
import { callOf, type Pipeline, type PipelineNode } from "../pipeline/graph.ts";
import { formerSecretsOf, serving } from "./ending.ts";
import { secretsOf, sendingTo } from "./endpoint.ts";
import { contentOf, enqueueing } from "./enqueue.ts";
import { tagColumn, TOPIC_EVENT } from "./event.ts";
import { matching } from "./handlers/match.ts";
import { isStorable } from "./needs.ts";
import {
  handlerRecipient,
  isInline,
  publishedTopic,
  queueOf,
  type Recipient,
  recipientsOf,
  sharedQueue,
} from "./recipients.ts";
import { manifestOf } from "./relay-endpoint.ts";
import type { Manifest } from "./relay-manifest.ts";
import {
  aggregateName,
  hasOwnLevels,
  servedListeners,
  targetsOf,
  topicName,
  topicNeeds,
  topicQueue,
} from "./topics.ts";

export type Courier = FluxCourier | RelayCourier;

/** The relay, for one endpoint. */
interface RelayCourier {
  readonly name: string;
  readonly manifest: Manifest;
}

export interface FluxCourier {
  readonly name: string;
  /** One line for whoever opens its file. */
  readonly purpose: string;
  readonly every: bigint;
  readonly offset: bigint;
  readonly body: readonly Statement[];
  readonly secrets: readonly string[];
  readonly formerSecrets: Readonly<Record<string, string>>;
  /** See `takenOverBy`. */
  readonly takesOver?: Readonly<Record<string, string>>;
  /** The couriers for which it stores requests. */
  readonly next: readonly Courier[];
}

interface Surroundings {
  readonly estate: Estate;
  /** Where the script names the topic. */
  readonly span: Span;
  readonly report: Report;
}

const EVERY = 5n * SECOND;
const NO_SECRETS = { secrets: [], formerSecrets: {} };

function endpointCourier(recipient: Recipient, estate: Estate): Courier {
  const { endpoint } = recipient;
  const { name, kind, perMinute, relay } = endpoint;
  if (relay) return { name, manifest: manifestOf(endpoint, relay, sharedQueue(name, estate), estate) };
  return {
    name,
    purpose: `Sends the requests that wait for one ${kind} endpoint, each once and in order.`,
    every: EVERY,
    // Just after the topics' couriers, so that their events wait no second interval.
    offset: 2n * SECOND,
    body: serving(sharedQueue(name, estate), perMinute, rowFn(sendingTo(endpoint)), EVERY, estate.settings),
    secrets: secretsOf(endpoint),
    formerSecrets: formerSecretsOf([recipient]),
    next: [],
  };
}

function aggregateCourier(handler: TopicHandler<"aggregate">, surroundings: Surroundings): Courier {
  const { estate, span, report } = surroundings;
  const { every, offset, timeZone } = estate.settings;
  const { id: eventId, interval, topic, message } = handler.options;
  const name = aggregateName(handler);
  const endpoint = str(sharedQueue(name, estate));
  const data = structValue({
    Count: () => intValue(column("count")),
    Interval: () => durationValue(int(interval)),
  });
  const { text } = renderTemplate(parseTemplate(excerptAt(message, span), ["json"]), {
    data,
    timeZone,
    report,
  });
  const place = {
    check: str(`${handler.topic}/${handler.id}`),
    handler: "summary",
    queue: topicQueue(topic, estate),
  };
  const due = lib("dueForSummary", {
    endpoint,
    interval: duration(interval),
    wait: duration(every + offset + 2n * EVERY),
  });
  const value = pipe(
    id("due"),
    lib("summaries", { id: str(eventId), message: rowFn(text) }),
    enqueueing(place, { body: rowFn(column("_payload")) }),
    lib("thenSummedUp", { due: id("due"), endpoint }),
  );
  return {
    name,
    purpose: `Sums up the events of the topic ${JSON.stringify(handler.topic)} for its handler ${JSON.stringify(handler.id)}.`,
    every: 2n * EVERY,
    offset: 4n * SECOND,
    body: [
      assign("due", due, ["An interval is summed up once the tasks have had time to store its events."]),
      { type: "expression", value },
    ],
    ...NO_SECRETS,
    next: [topicCourier(topic, surroundings)],
  };
}

/** For each courier that a topic's handler stores something for, the step that does so. */
function handingOn(handler: TopicHandler, surroundings: Surroundings): [Courier, Call][] {
  const { estate, span, report } = surroundings;
  const name = `${handler.topic}/${handler.id}`;
  const placeAt = (courier: Courier) => ({
    check: column("check"),
    handler: name,
    queue: sharedQueue(courier.name, estate),
    skip: column("count"),
  });
  if (handler.kind === "publish" || handler.kind === "aggregate") {
    const content = { body: rowFn(column("_payload")), when: matching([handler], span, TOPIC_EVENT, report) };
    const heard =
      handler.kind === "publish"
        ? handler.options.topics.filter((topic) => servedListeners(topic, estate).length > 0)
        : [];
    const next =
      handler.kind === "aggregate"
        ? [aggregateCourier(handler, surroundings)]
        : heard.map((topic) => topicCourier(topic, surroundings));
    return next.map((courier) => [courier, enqueueing(placeAt(courier), content)]);
  }
  const recipient = handlerRecipient({ handler, name, formerName: name, steps: [handler], span }, estate);
  const courier = endpointCourier(recipient, estate);
  const request = recipient.request(TOPIC_EVENT, report);
  const isFromNoTask: Expr = binary(TOPIC_EVENT.taskName, "==", str(""));
  const when = and(isStorable(recipient.needs) ? TRUE : isFromNoTask, request.when ?? TRUE);
  return [[courier, enqueueing(placeAt(courier), contentOf({ ...request, when }, recipient.endpoint))]];
}

/** Picks texts out of a stored event. */
const recordOfParts = (names: readonly string[]): Expr =>
  fn(
    ["event"],
    record(names.map((name) => [name, lib("storedText", { v: member(id("event"), name) })] as const)),
  );

function topicCourier(topic: string, surroundings: Surroundings): Courier {
  const { estate } = surroundings;
  const { digests = [], tags = [], previousLevel } = topicNeeds(topic, estate);
  const handed = servedListeners(topic, estate).flatMap((handler) =>
    handingOn(handler, surroundings).map(([courier, step]) => ({ handler, courier, step })),
  );
  const more = [...digests, ...tags.map(tagColumn)];
  const row = lib("topicEvent", {
    r: ROW,
    more: more.length ? recordOfParts(more) : undefined,
    before: previousLevel && hasOwnLevels(topic, estate) ? library("levelBeforeInTopic") : undefined,
  });
  const send = rowFn(pipe(row, ...handed.map(({ step }) => step), lib("handedOn")));
  return {
    name: topicName(topic),
    purpose: `Makes a request of each event of the topic ${JSON.stringify(topic)}, for each of its handlers.`,
    every: EVERY,
    offset: 0n,
    body: serving(topicQueue(topic, estate), 0, send, EVERY, estate.settings),
    ...NO_SECRETS,
    takesOver: Object.fromEntries(
      handed.flatMap(({ handler, courier }) =>
        targetsOf(handler).length ? [] : [[`${topic}/${handler.id}`, sharedQueue(courier.name, estate)]],
      ),
    ),
    next: handed.map(({ courier }) => courier),
  };
}

const isSender = (node: PipelineNode) => node.kind === "alert" || node.kind === "httpPost";

/** A node that is refused has been reported, and is in no task. */
function unrefused(find: () => Recipient[]): Recipient[] {
  try {
    return find();
  } catch (error) {
    if (error instanceof Refusal) return [];
    throw error;
  }
}

/**
 * For each handler's name in version 0.1, the outbox that takes the requests which it left waiting.
 * Only a task with several endpoints left any.
 */
export function takenOverBy({ nodes }: Pipeline, script: Script): Record<string, string> {
  const senders = nodes.filter(isSender);
  const recipients = senders.flatMap((node) => unrefused(() => recipientsOf(node, script)));
  const publishes = senders.some(
    (node) => node.kind === "alert" && publishedTopic(node, script) !== undefined,
  );
  if (new Set(recipients.map(({ endpoint }) => endpoint.name)).size < 2 && !publishes) return {};
  return Object.fromEntries(
    recipients.map(({ formerName, endpoint }) => [formerName, queueOf(endpoint, script)]),
  );
}

/** Those for which the script's own tasks store requests. The others are behind them. */
export function couriersOf({ nodes }: Pipeline, script: Script, report: Report): Courier[] {
  const { estate } = script;
  return nodes.filter(isSender).flatMap((node) => {
    const own = unrefused(() => recipientsOf(node, script)).filter(
      ({ endpoint }) => !isInline(endpoint, estate),
    );
    const topic = node.kind === "alert" ? publishedTopic(node, script) : undefined;
    const span = callOf(node, "topic")?.span ?? node.span;
    return [
      ...own.map((each) => endpointCourier(each, estate)),
      ...(topic === undefined ? [] : [topicCourier(topic, { estate, span, report })]),
    ];
  });
}
