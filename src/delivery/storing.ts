/** What a task does with its events: it stores a status for each, and a request for each who is to be told. */
import type { Script } from "../estate/estate.ts";
import type { EventReads } from "../expressions/row.ts";
import { lib, mapWith, toInt, toText } from "../expressions/steps.ts";
import { column, id, library, str, text } from "../flux/build.ts";
import type { Call, Expr } from "../flux/tree.ts";
import { callOf, type NodeOf } from "../pipeline/graph.ts";
import { contentOf, enqueueing } from "./enqueue.ts";
import { ANY_EVENT, type Event, eventInTask, tagColumn } from "./event.ts";
import { computed, json } from "./handlers/json.ts";
import { inSteps } from "./handlers/steps.ts";
import { allOf, asReads, type Needs } from "./needs.ts";
import { publishedTopic, queueOf, recipientsOf } from "./recipients.ts";
import { type AlertTelling, type DeliveryContext, isAlert, type Telling } from "./telling.ts";
import { topicNeeds, topicQueue } from "./topics.ts";

/** A topic's events always hold what costs a task little, so that most changes to its handlers change no task. */
const publishedNeeds = (node: NodeOf<"alert">, topic: string, { estate }: Script): Needs =>
  allOf(topicNeeds(topic, estate), { previousLevel: true, details: Boolean(callOf(node, "details")) });

/** What an alert's handlers need of an event. */
export function eventNeeds(node: NodeOf<"alert">, script: Script): EventReads {
  const topic = publishedTopic(node, script);
  const own = recipientsOf(node, script).map(({ needs }) => needs);
  return asReads(allOf(...own, topic === undefined ? {} : publishedNeeds(node, topic, script)));
}

/** Undefined if the node sends nothing, and is no telling. */
export const postNeeds = (node: NodeOf<"httpPost">, script: Script): EventReads | undefined =>
  recipientsOf(node, script)[0]?.needs;

/** Every member is text, since Flux reads each number of JSON as a float. */
function published(event: Event, { details, data, digests = [], tags = [] }: Needs): Expr {
  const tagText = (name: string): Expr => {
    const tag = event.point.tag(name);
    return tag ? lib("orEmpty", { v: tag.value }) : str("");
  };
  const members: [string, Expr | false | undefined][] = [
    ["task", event.taskName],
    ["name", event.point.measurement],
    ["arrival", toText(toInt(column("_arrival")))],
    ["previousLevel", event.previousLevel],
    ["duration", toText(event.duration)],
    ["recoverable", toText(event.recoverable)],
    ["details", details && event.details],
    ["data", data && event.data()],
    ...digests.map((name): [string, Expr] => [name, event.digest(name)]),
    ...tags.map((name): [string, Expr] => [tagColumn(name), tagText(name)]),
  ];
  return json(
    Object.fromEntries(members.map(([name, value]) => [name, value ? computed(value) : undefined])),
  );
}

function redirectedBody(node: NodeOf<"alert">): Expr {
  const [usual, final] = callOf(node, "details")
    ? ["detailedEventJson", "finalDetailedEventJson"]
    : ["eventJson", "finalEventJson"];
  return library(node.props.noRecoveries ? final : usual);
}

function requests({ node }: Telling, event: Event, check: Expr, { script, report }: DeliveryContext): Call[] {
  const seen = new Map<string, number>();
  return recipientsOf(node, script).map(({ name, endpoint, request }) => {
    // Two ways through the topics may lead to one handler, which then hears of an event twice.
    const nth = (seen.get(name) ?? 0) + 1;
    seen.set(name, nth);
    const place = { check, handler: nth > 1 ? `${name}~${nth}` : name, queue: queueOf(endpoint, script) };
    if (endpoint.kind === "redirect" && node.kind === "alert")
      return enqueueing({ ...place, handler: undefined }, { body: redirectedBody(node) });
    const made = request(event, report);
    const isWholeBatch = node.kind === "httpPost" && node.wants === "batch";
    const body = isWholeBatch
      ? lib("storable", { text: made.body, otherwise: str("<too long>") })
      : made.body;
    return enqueueing(place, contentOf({ ...made, body }, endpoint));
  });
}

function alertSteps(telling: AlertTelling, check: Expr, context: DeliveryContext): Call[] {
  const { node, groupTags: tags } = telling;
  const { script } = context;
  const { view } = telling;
  // An alert without its batch is better than none.
  const data = (): Expr => (node.wants === "batch" ? lib("storable", { text: view.data() }) : view.data());
  const event = { ...eventInTask(view, script.id), data };
  const publishing = [publishedTopic(node, script) ?? []].flat().map((topic) => {
    const needs = publishedNeeds(node, topic, script);
    const body = published(event, needs);
    const place = { check, handler: `${node.stableName}.topic`, queue: topicQueue(topic, script.estate) };
    return enqueueing(place, { body: inSteps(body) });
  });
  const type = node.deadman && str("deadman");
  return [
    ...requests(telling, event, check, context),
    ...publishing,
    lib("writeStatuses", {
      check,
      name: context.isPart ? str(script.id) : undefined,
      tags,
      type,
      topic: telling.topic,
    }),
  ];
}

/** The steps that store a telling's rows. What comes out of them is good only for waiting on. */
export function storing(telling: Telling, context: DeliveryContext): Call[] {
  const check = text(id("stateOwner"), `/${telling.name}`);
  if (isAlert(telling)) return alertSteps(telling, check, context);
  // A point has no id, so its requests are told apart by their bodies.
  const asEvent = mapWith({ _id: str(telling.name), _text: str("httpPost"), _rank: library("OK") });
  return [asEvent, ...requests(telling, { ...ANY_EVENT, ...telling.view }, check, context)];
}
