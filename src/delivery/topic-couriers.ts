/** The couriers that pass a topic's events on: to its handlers, to other topics, or into a summary. */
import { type Report, type Span } from "../diagnostics/diagnostic.ts";
import type { Estate } from "../estate/estate.ts";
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
import type { Call, Expr } from "../flux/tree.ts";
import { SECOND } from "../parse/duration.ts";
import { excerptAt } from "../parse/excerpt.ts";
import { parseTemplate } from "../parse/template/parse.ts";
import { serving } from "./ending.ts";
import { contentOf, enqueueing } from "./enqueue.ts";
import { tagColumn, TOPIC_EVENT } from "./event.ts";
import { matching } from "./handlers/match.ts";
import { isStorable } from "./needs.ts";
import { handlerRecipient, sharedQueue } from "./recipients.ts";
import {
  aggregateName,
  hasOwnLevels,
  servedListeners,
  targetsOf,
  topicName,
  topicNeeds,
  topicQueue,
} from "./topics.ts";
import { type Courier, endpointCourier, EVERY } from "./courier.ts";

interface Surroundings {
  readonly estate: Estate;
  /** Where the script names the topic. */
  readonly span: Span;
  readonly report: Report;
}

const NO_SECRETS = { secrets: [], formerSecrets: {} };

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

export function topicCourier(topic: string, surroundings: Surroundings): Courier {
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
