/** Who a task, or a topic's courier, stores requests for. */
import type { Report, Span } from "../diagnostics/diagnostic.ts";
import { handlerDiffers } from "../diagnostics/kinds/handlers.ts";
import { type Estate, ownerIn, ownerOf, type Script } from "../estate/estate.ts";
import type { Handler, SenderKind } from "../estate/handlers.ts";
import { type Route, routesOf } from "../estate/routes.ts";
import { NOWHERE } from "../estate/settings.ts";
import { and, str, TRUE } from "../flux/build.ts";
import type { NodeOf } from "../pipeline/graph.ts";
import { type Endpoint, endpointOf } from "./endpoint.ts";
import { ANY_EVENT, type Event } from "./event.ts";
import { isServed, requestOf } from "./handlers/index.ts";
import { matching } from "./handlers/match.ts";
import { postRows } from "./handlers/post.ts";
import { JSON_TYPE, type Request } from "./handlers/request.ts";
import { Sending } from "./handlers/sending.ts";
import { allOf, handlerNeeds, isStorable, matchNeeds, type Needs, rowNeeds } from "./needs.ts";
import { isMeantForRelay, relayed } from "./relay-endpoint.ts";

export interface Recipient {
  /** `alert1.slack`, or `hosts/page` for a topic's handler. */
  readonly name: string;
  /** Its name in version 0.1, which went by a node's place in the whole graph. */
  readonly formerName: string;
  readonly endpoint: Endpoint;
  readonly needs: Needs;
  /** How the keys of its own secrets start, now and in version 0.1, where those differ. */
  readonly renamed?: readonly [now: string, former: string];
  request(event: Event, report: Report): Request;
}

type Unplaced = Omit<Recipient, "endpoint">;

interface Origin {
  readonly estate: Estate;
  readonly span: Span;
  readonly handler?: Handler<SenderKind>;
}

function placed(kind: string, { estate, span, handler }: Origin, recipient: Unplaced): Recipient {
  const general = recipient.request(ANY_EVENT, () => {});
  const endpoint = relayed(endpointOf(kind, general), general, estate, handler);
  if (endpoint.relay || !isMeantForRelay(estate, handler)) return { ...recipient, endpoint };
  const why =
    "This URL's host depends on the event, and the relay dials only hosts that it knows. Flux sends to it.";
  const request: Recipient["request"] = (event, report) => (
    report(handlerDiffers(span, why)),
    recipient.request(event, report)
  );
  return { ...recipient, endpoint, request };
}

/** No key of version 0.1 starts so, where `alert2` meant another node. */
const secretsUnder = (script: Script, name: string, formerName: string) =>
  [`script:${ownerOf(script)}.${name}`, `${script.key}.${formerName}`] as const;

export const hasCouriers = ({ settings }: Estate): boolean => settings.delivery === "couriers";

/** An endpoint's outbox, which is the estate's if a courier or the relay serves it, and otherwise the script's. */
export const sharedQueue = (name: string, { settings }: Estate): string => ownerIn(settings.estate, name);
export const isInline = ({ relay }: Endpoint, estate: Estate): boolean => !relay && !hasCouriers(estate);
export const queueOf = (endpoint: Endpoint, script: Script): string =>
  isInline(endpoint, script.estate)
    ? `${ownerOf(script)}/${endpoint.name}`
    : sharedQueue(endpoint.name, script.estate);

/** `steps` are the topic handlers whose `match` an event must pass. */
export function handlerRecipient(
  route: Pick<Route, "name" | "formerName" | "steps"> & { handler: Handler<SenderKind>; span: Span },
  estate: Estate,
  renamed?: Recipient["renamed"],
): Recipient {
  const { handler, name, formerName, steps, span } = route;
  return placed(
    handler.kind,
    { estate, span, handler },
    {
      name,
      formerName,
      renamed,
      needs: allOf(handlerNeeds(handler, estate), ...steps.map(matchNeeds)),
      request(event, report) {
        const request = requestOf(handler, event, new Sending(estate, renamed?.[0] ?? name, span, report));
        return { ...request, when: and(request.when ?? TRUE, matching(steps, span, event, report)) };
      },
    },
  );
}

/** Whether a topic's courier makes this route's requests. It has no point, so a template that reads one stays in the task. */
export const isLeftToTopic = ({ handler, steps }: Route, estate: Estate): boolean =>
  hasCouriers(estate) &&
  steps.length > 0 &&
  (isStorable(handlerNeeds(handler, estate)) || steps.some(({ kind }) => kind === "aggregate"));

function redirect(node: NodeOf<"alert">, url: string, estate: Estate): Recipient {
  return placed(
    "redirect",
    { estate, span: node.span },
    {
      name: node.stableName,
      formerName: node.name,
      needs: { previousLevel: true },
      request: (event) => ({ address: str(url), headers: JSON_TYPE, body: event.message }),
    },
  );
}

const servedRoutes = (node: NodeOf<"alert">, script: Script): Route[] =>
  script.estate.settings.redirectAlerts === undefined
    ? routesOf(node, script).routes.filter(({ handler }) => isServed(handler, script.estate))
    : [];

/** The topic whose courier takes the node's events on, if one does. */
export const publishedTopic = (node: NodeOf<"alert">, script: Script): string | undefined =>
  servedRoutes(node, script).some((route) => isLeftToTopic(route, script.estate))
    ? node.props.topic
    : undefined;

function ofAlert(node: NodeOf<"alert">, script: Script): Recipient[] {
  const { estate } = script;
  const { redirectAlerts } = estate.settings;
  if (redirectAlerts !== undefined)
    return redirectAlerts === NOWHERE ? [] : [redirect(node, redirectAlerts, estate)];
  const routes = servedRoutes(node, script).filter((route) => !isLeftToTopic(route, estate));
  return routes.map((route) =>
    handlerRecipient(
      route,
      estate,
      route.steps.length ? undefined : secretsUnder(script, route.name, route.formerName),
    ),
  );
}

function ofPost(node: NodeOf<"httpPost">, script: Script): Recipient[] {
  const { estate } = script;
  if (estate.settings.redirectAlerts !== undefined) return [];
  const renamed = secretsUnder(script, node.stableName, node.name);
  const post = placed(
    "post",
    { estate, span: node.span },
    {
      name: node.stableName,
      formerName: node.name,
      renamed,
      needs: rowNeeds(node.props, estate),
      request: (event, report) => postRows(node, event, new Sending(estate, renamed[0], node.span, report)),
    },
  );
  return [post];
}

/** Those whose requests the node's own task makes. */
export const recipientsOf = (node: NodeOf<"alert"> | NodeOf<"httpPost">, script: Script): Recipient[] =>
  node.kind === "alert" ? ofAlert(node, script) : ofPost(node, script);
