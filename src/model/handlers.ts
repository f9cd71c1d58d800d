/** Who hears of an event: the alert's own handlers, the global services and the handlers of topics. */
import type { Estate } from "../estate/estate.ts";
import { type Handler, HANDLER_DEFAULTS, type SenderKind } from "../estate/handlers.ts";
import { parseMatch } from "../estate/match.ts";
import { handlerOf } from "../estate/script-handlers.ts";
import { findService, type KapacitorConfig, type Section, SERVICE_DEFAULTS } from "../estate/services.ts";
import { Duration } from "./go/time.ts";
import { GoError } from "./go/values.ts";
import { compileLambda } from "./lambdas/lambda.ts";
import type { Field } from "./messages.ts";
import { LEVELS, type ModelEvent } from "./types.ts";

export interface Hearer {
  /** `alert1.slack`, `alert1.slack-2`, or `cpu/on-call` for a topic's. */
  readonly name: string;
  readonly handler: Handler<SenderKind>;
  /** False behind an `aggregate`, and where a `match` depends on an order that is not known. */
  readonly isSure: boolean;
}

type Kapacitor = Pick<Estate, "kapacitor" | "topicHandlers">;
type Options = Readonly<Record<string, unknown>>;

/** The services that Kapacitor's alert node asks whether they are global. Those in the first row can also silence repeats. */
const QUIETING = [
  "smtp",
  "slack",
  "telegram",
  "hipchat",
  "teams",
  "discord",
  "servicenow",
  "bigpanda",
  "zenoss",
] as const;
const GLOBAL = [...QUIETING, "victorops", "pagerduty", "pagerduty2", "opsgenie", "opsgenie2"] as const;

const sectionOf = (
  config: KapacitorConfig | undefined,
  section: Section,
  copy?: unknown,
): Options | undefined => config && findService(config, section, String(copy ?? ""));

/** Discord's service answers this question with its `global`. */
export const silencesRepeats = (config: KapacitorConfig | undefined): boolean =>
  QUIETING.some((kind) => {
    const service = sectionOf(config, kind);
    return service?.global === true && (kind === "discord" || service["state-changes-only"] === true);
  });

/** With no configuration to go by, every service is taken to work. */
function works({ kind, options }: Handler<SenderKind>, config: KapacitorConfig | undefined): boolean {
  const given: Options = options;
  if (!config) return true;
  if (kind === "post") return Boolean(given.url || sectionOf(config, "httppost", given.endpoint));
  if (!Object.hasOwn(SERVICE_DEFAULTS, kind)) return true;
  return (
    sectionOf(config, kind as Section, given.workspace ?? given["broker-name"] ?? given.cluster)?.enabled ===
    true
  );
}

function matches(match: string, event: ModelEvent, taskName: string): boolean | undefined {
  if (!match) return true;
  if (!event.previousLevel && match.includes("changed")) return undefined;
  const fields = new Map<string, Field>([
    ["changed()", event.level !== event.previousLevel],
    ["level()", BigInt(LEVELS.indexOf(event.level))],
    ["name()", event.name],
    ["taskName()", taskName],
    ["alertDuration()", new Duration(event.duration)],
  ]);
  const lambda = parseMatch(match, event.node.span);
  const evaluate = compileLambda(lambda, { timeZone: "UTC", clock: { now: event.time } })();
  try {
    return (
      lambda.tags.every((tag) => event.tags.has(tag)) &&
      evaluate({ time: event.time, tags: event.tags, fields }) === true
    );
  } catch (error) {
    if (error instanceof GoError) return false;
    throw error;
  }
}

function ownHearers({ node }: ModelEvent, config: KapacitorConfig | undefined): Hearer[] {
  const counts = new Map<string, number>();
  const hearers = node.handlers.map((written): Hearer => {
    const count = (counts.get(written.kind) ?? 0) + 1;
    counts.set(written.kind, count);
    const name = `${node.stableName}.${written.kind}${count > 1 ? `-${count}` : ""}`;
    return { name, handler: handlerOf(written), isSure: true };
  });
  for (const kind of GLOBAL) {
    if (sectionOf(config, kind)?.global !== true || hearers.some(({ handler }) => handler.kind === kind))
      continue;
    const handler = { kind, options: HANDLER_DEFAULTS[kind] } as Handler<SenderKind>;
    hearers.push({ name: `${node.stableName}.${kind}`, handler, isSure: true });
  }
  return hearers;
}

/** How an event comes to a topic. Behind a `match`, the topic has missed others, so its previous level is not known. */
type Arrival = "directly" | "sifted" | "perhaps";

function topicHearers(event: ModelEvent, taskName: string, { topicHandlers }: Kapacitor): Hearer[] {
  const hearers: Hearer[] = [];
  const pending: { topic: string; arrival: Arrival }[] = [];
  const publish = (topic: string, arrival: Arrival): void => {
    if (!pending.some((each) => each.topic === topic && each.arrival === arrival))
      pending.push({ topic, arrival });
  };
  if (event.node.props.topic) publish(event.node.props.topic, "directly");
  for (const { topic, arrival } of pending) {
    const heard = arrival === "directly" ? event : { ...event, previousLevel: undefined };
    // A later file with the same id replaces the earlier.
    const registered = new Map(
      topicHandlers.flatMap((each) => (each.topic === topic ? [[each.id, each]] : [])),
    );
    for (const handler of registered.values()) {
      const passes = arrival === "perhaps" ? undefined : matches(handler.match, heard, taskName);
      if (passes === false) continue;
      const onward = passes ? (handler.match ? "sifted" : arrival) : "perhaps";
      if (handler.kind === "aggregate") publish(handler.options.topic, "perhaps");
      else if (handler.kind === "publish") handler.options.topics.forEach((next) => publish(next, onward));
      else hearers.push({ name: `${topic}/${handler.id}`, handler, isSure: passes ?? false });
    }
  }
  return hearers;
}

export const hearersOf = (event: ModelEvent, taskName: string, estate: Kapacitor): Hearer[] =>
  [...ownHearers(event, estate.kapacitor), ...topicHearers(event, taskName, estate)].filter(
    // PagerDuty's first API has no level for INFO.
    ({ handler }) =>
      works(handler, estate.kapacitor) && !(handler.kind === "pagerduty" && event.level === "INFO"),
  );
