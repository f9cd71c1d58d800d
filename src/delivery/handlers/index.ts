/** Every handler that a task can stand in for, and what is said of the others. */
import { Refusal, type Report } from "../../diagnostics/diagnostic.ts";
import {
  badTopics,
  handlerDiffers,
  handlerLost,
  handlerReplaced,
  reachesNobody,
  serviceOff,
  topicWithoutHandlers,
} from "../../diagnostics/kinds/handlers.ts";
import type { Script } from "../../estate/estate.ts";
import type { Handler, SenderKind } from "../../estate/handlers.ts";
import { reachOf, webhookFor } from "../../estate/reach.ts";
import { type Route, routesOf } from "../../estate/routes.ts";
import { and, TRUE } from "../../flux/build.ts";
import { callOf, type NodeOf } from "../../pipeline/graph.ts";
import type { EventView } from "../../expressions/row.ts";
import type { Builder } from "./builder.ts";
import { discord, hipchat, mqtt, pushover, slack, talk, teams, telegram } from "./chat.ts";
import { alerta, bigpanda, servicenow, zenoss } from "./consoles.ts";
import { matching } from "./match.ts";
import { opsgenie, opsgenie2, pagerduty, pagerduty2, victorops } from "./paging.ts";
import { post } from "./post.ts";
import { smtp, toWebhook } from "./relays.ts";
import type { Request } from "./request.ts";
import { Sending } from "./sending.ts";

const BUILDERS: { [Kind in SenderKind]?: Builder<Kind> } = {
  alerta,
  bigpanda,
  discord,
  hipchat,
  mqtt,
  opsgenie,
  opsgenie2,
  pagerduty,
  pagerduty2,
  post,
  pushover,
  servicenow,
  slack,
  smtp,
  talk,
  teams,
  telegram,
  victorops,
  zenoss,
};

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
    case "sensu":
      return ["Sensu", "Kapacitor writes to a Sensu 1 client's socket, and Flux speaks only Sensu Go's API"];
    default:
      return ["The SNMP manager", "a task cannot send a trap"];
  }
}

/** Each topic remembers the last level that reached it, and a task only the alert's own. */
function seesOtherPreviousLevel(steps: Route["steps"], sendsIt: boolean): boolean {
  const sieve = steps
    .slice(0, -1)
    .findIndex(({ match }) => /\b(level|changed|alertDuration)\s*\(/.test(match));
  return sieve >= 0 && (sendsIt || steps.slice(sieve + 1).some(({ match }) => /\bchanged\s*\(/.test(match)));
}

/** Says who will hear of an alert differently, or not at all. */
export function remarkOnHandlers(node: NodeOf<"alert">, script: Script, report: Report): void {
  const { routes, unheard, cycle, overflows } = routesOf(node, script);
  const topicSpan = callOf(node, "topic")?.span ?? node.span;
  if (cycle || overflows) throw new Refusal(badTopics(topicSpan, cycle));
  for (const topic of unheard) report(topicWithoutHandlers(topicSpan, topic));
  const reaches = routes.map(({ handler, span, steps }) => {
    const reach = reachOf(handler, script.estate);
    const hint = `Set \`${handler.kind === "smtp" ? "mail" : "webhooks"}\` in tick2flux.config.yaml.`;
    if (reach === "lost") report(handlerLost(span, ...lossOf(handler), hint));
    if (reach === "webhook") report(handlerReplaced(span, handler.kind));
    if (reach === "off") report(serviceOff(span, handler.kind === "post" ? "httppost" : handler.kind));
    for (const { kind, id } of steps)
      if (kind === "aggregate")
        report(
          handlerDiffers(
            span,
            `The topic handler "${id}" sums events up. The task passes each on by itself.`,
          ),
        );
    if (seesOtherPreviousLevel(steps, handler.kind === "post" || reach === "webhook"))
      report(
        handlerDiffers(
          span,
          `Only some events are published to "${steps.at(-1)?.topic}". There, previousLevel and changed() go by the alert's last event, and in Kapacitor by the last one published.`,
        ),
      );
    return reach;
  });
  if (reaches.includes("lost") && reaches.every((reach) => reach === "lost" || reach === "off"))
    report(reachesNobody(node.span));
}

export function requestsOf(
  node: NodeOf<"alert">,
  event: EventView,
  script: Script,
  report: Report,
): { route: Route; request: Request }[] {
  return routesOf(node, script).routes.flatMap((route) => {
    const { handler, name, steps, span } = route;
    const reach = reachOf(handler, script.estate);
    if (reach === "off" || reach === "lost") return [];
    const sending = new Sending(script, steps.length ? name : `${script.key}.${name}`, span, report);
    const build = BUILDERS[handler.kind] as Builder<SenderKind> | undefined;
    const request = build
      ? build(handler.options, event, sending)
      : toWebhook(webhookFor(handler.kind, script.estate)!, handler, event, sending);
    return {
      route,
      request: { ...request, when: and(request.when ?? TRUE, matching(route, event, script, report)) },
    };
  });
}
