/** Says who will hear of an alert differently, or not at all. */
import { isAbsolute } from "node:path/win32";
import { type Diagnostic, Refusal, type Report } from "../diagnostics/diagnostic.ts";
import {
  badTopics,
  handlerDiffers,
  handlerLost,
  handlerReplaced,
  reachesNobody,
  serviceOff,
  serviceRetired,
  topicWithoutHandlers,
} from "../diagnostics/kinds/handlers.ts";
import type { Estate, Script } from "../estate/estate.ts";
import type { Handler, SenderKind } from "../estate/handlers.ts";
import { privateTlsOptions, reachOf, relayCanServe } from "../estate/reach.ts";
import { type Route, routesOf } from "../estate/routes.ts";
import { callOf, type NodeOf } from "../pipeline/graph.ts";
import { allOf, handlerNeeds, matchNeeds } from "./needs.ts";
import { hasCouriers, isLeftToTopic } from "./recipients.ts";
import { isAggregate, isSieve } from "./topics.ts";

/** Who was told, and why a task cannot tell them. */
function lossOf(handler: Handler<SenderKind>): [who: string, why: string] {
  switch (handler.kind) {
    case "smtp":
      return [handler.options.to.join(", ") || "The recipients of this e-mail", "Flux has no SMTP"];
    case "exec":
      return [`The program ${handler.options.prog}`, "a task cannot run one"];
    case "log":
      return [`Whoever reads ${handler.options.path}`, "a task cannot write a file"];
    case "tcp":
      return [`The listener at ${handler.options.address}`, "a task cannot open a plain socket"];
    case "kafka":
      return [
        `The Kafka topic ${handler.options.topic}`,
        "Flux's Kafka writer sends only line protocol, and cannot wait until state is saved",
      ];
    case "mqtt":
      return [`The MQTT topic ${handler.options.topic}`, "InfluxDB gives Flux no way to reach a broker"];
    case "sensu":
      return ["Sensu", "Kapacitor writes to a Sensu 1 client's socket, and Flux speaks only Sensu Go's API"];
    default:
      return ["The SNMP manager", "a task cannot send a trap"];
  }
}

function lossHint(handler: Handler<SenderKind>, estate: Estate): string {
  const setting = `\`${handler.kind === "smtp" ? "mail" : "webhooks"}\` in tick2flux.config.yaml.`;
  if (!relayCanServe(handler, estate))
    return `The relay signs in to Kafka only with PLAIN or SCRAM. Set ${setting}`;
  return `The relay would keep it: convert with \`--relay\`${handler.kind === "mqtt" ? "." : `. Or set ${setting}`}`;
}

function retirementOf(
  { kind }: Handler<SenderKind>,
  { settings }: Estate,
): [news: string, hint: string] | undefined {
  if (kind === "hipchat") return ["HipChat closed in 2019.", "Use another handler."];
  if (kind === "opsgenie") return ["Opsgenie closed its first API in 2018.", "Use another handler."];
  if (kind === "opsgenie2")
    return ["Opsgenie is announced to close in April 2027.", "Plan for another handler."];
  if (kind === "teams" && settings.teamsFormat === "message-card")
    return [
      "Microsoft is retiring Teams' connectors, which take this handler's message cards.",
      "For a Workflows URL, set `teamsFormat: adaptive-card`.",
    ];
  return undefined;
}

/** Each topic remembers the last level that reached it, and a task only the alert's own. */
function seesOtherPreviousLevel({ handler, steps }: Route, estate: Estate): boolean {
  const sieve = steps.slice(0, -1).findIndex(isSieve);
  return (
    sieve >= 0 &&
    Boolean(allOf(handlerNeeds(handler, estate), ...steps.slice(sieve + 1).map(matchNeeds)).previousLevel)
  );
}

/** What a task cannot do that a topic's courier can. */
function topicDifferences(route: Route, estate: Estate): Diagnostic[] {
  if (isLeftToTopic(route, estate)) return [];
  const { span, steps } = route;
  const hint = hasCouriers(estate) ? undefined : "Convert with `--delivery couriers`.";
  const differences = steps
    .filter(isAggregate)
    .map(({ id }) => `The topic handler "${id}" sums events up. The task passes each on by itself.`);
  if (seesOtherPreviousLevel(route, estate))
    differences.push(
      `Only some events are published to "${steps.at(-1)?.topic}". There, previousLevel and changed() go by the alert's last event, and in Kapacitor by the last one published.`,
    );
  return differences.map((how) => handlerDiffers(span, how, hint));
}

function remarksOnSending(route: Route, estate: Estate): Diagnostic[] {
  const { handler, span } = route;
  const retirement = retirementOf(handler, estate);
  const tls = !estate.settings.relay && privateTlsOptions(handler, estate).join(" and ");
  const untrusted = `The service sets ${tls}. A task trusts only the authorities of InfluxDB's host, and shows no certificate.`;
  const isRelativeLog =
    handler.kind === "log" && !isAbsolute(handler.options.path) && reachOf(handler, estate) === "relay";
  const relative =
    "Kapacitor refuses a log whose path is not absolute. The relay writes it below its working folder.";
  return [
    ...(retirement ? [serviceRetired(span, ...retirement)] : []),
    ...(tls ? [handlerDiffers(span, untrusted, "Convert with `--relay`.")] : []),
    ...(isRelativeLog ? [handlerDiffers(span, relative, "Give the whole path.")] : []),
    ...topicDifferences(route, estate),
  ];
}

export function remarkOnHandlers(node: NodeOf<"alert">, script: Script, report: Report): void {
  const { routes, unheard, cycle, overflows } = routesOf(node, script);
  const topicSpan = callOf(node, "topic")?.span ?? node.span;
  if (cycle || overflows) throw new Refusal(badTopics(topicSpan, cycle));
  for (const topic of unheard) report(topicWithoutHandlers(topicSpan, topic));
  const reaches = routes.map((route) => {
    const { handler, span } = route;
    const reach = reachOf(handler, script.estate);
    if (reach === "lost") report(handlerLost(span, ...lossOf(handler), lossHint(handler, script.estate)));
    else if (reach === "off") report(serviceOff(span, handler.kind === "post" ? "httppost" : handler.kind));
    else remarksOnSending(route, script.estate).forEach(report);
    if (reach === "webhook") report(handlerReplaced(span, handler.kind));
    return reach;
  });
  if (reaches.includes("lost") && reaches.every((reach) => reach === "lost" || reach === "off"))
    report(reachesNobody(node.span));
}
