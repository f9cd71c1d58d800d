/** How a task stores its events, and how they are sent. */
import type { Report } from "../diagnostics/diagnostic.ts";
import type { Script } from "../estate/estate.ts";
import { NOWHERE } from "../estate/settings.ts";
import { call, imported, library, ROW, str, TRUE } from "../flux/build.ts";
import type { Call, Expr, Statement } from "../flux/tree.ts";
import type { NodeOf } from "../pipeline/graph.ts";
import type { EventReads, EventView } from "../expressions/row.ts";
import { readsOf } from "../expressions/templates/index.ts";
import { splitRequest } from "./endpoint.ts";
import { eventSummary } from "./handlers/alert-data.ts";
import { requestsOf } from "./handlers/index.ts";
import { json } from "./handlers/json.ts";
import { byLevel } from "./handlers/levels.ts";
import { postRows } from "./handlers/post.ts";
import { httpRequest, JSON_TYPE, type Request } from "./handlers/request.ts";
import { secretsIn } from "./handlers/secret.ts";
import { Sending } from "./handlers/sending.ts";
import { deliveryStatements } from "./statements.ts";
import { type DeliveryContext, isAlert, type PostView, type Telling } from "./telling.ts";

export { remarkOnHandlers } from "./handlers/index.ts";
export type { AlertTelling, DeliveryContext, PostTelling, PostView, Telling } from "./telling.ts";

/** What a translation reads of an event, found by running it on one that could be anything. */
function eventReads(recoverable: boolean, translate: (event: EventView) => unknown): EventReads {
  const read = { details: false, previousLevel: false, data: false };
  const noting = (part: keyof typeof read): Expr => ((read[part] = true), ROW);
  const reads = readsOf((point) =>
    translate({
      ...{ point, recoverable, id: ROW, message: ROW, level: ROW, rank: ROW, time: ROW, duration: ROW },
      get details() {
        return noting("details");
      },
      get previousLevel() {
        return noting("previousLevel");
      },
      data: () => noting("data"),
    }),
  );
  return { ...reads, ...read };
}

function alertRequests(node: NodeOf<"alert">, event: EventView, script: Script, report: Report) {
  const { redirectAlerts, requestTimeout: timeout } = script.estate.settings;
  if (redirectAlerts === NOWHERE) return [];
  if (redirectAlerts === undefined)
    return requestsOf(node, event, script, report).map(({ route, request }) => ({
      kind: route.handler.kind,
      handler: route.name,
      request,
    }));
  const request = httpRequest({
    url: str(redirectAlerts),
    headers: JSON_TYPE,
    body: json(eventSummary(event)),
    timeout,
  });
  return [{ kind: "redirect", handler: node.name, request }];
}

const postRequest = (node: NodeOf<"httpPost">, view: PostView, script: Script, report: Report): Request =>
  postRows(node, view, new Sending(script, `${script.key}.${node.name}`, node.span, report));

/** What an alert's handlers need of an event. */
export const eventNeeds = (node: NodeOf<"alert">, script: Script): EventReads =>
  eventReads(!node.props.noRecoveries, (event) => alertRequests(node, event, script, () => {}));

/** Undefined if the node sends nothing, and is no telling. */
export const postNeeds = (node: NodeOf<"httpPost">, script: Script): EventReads | undefined =>
  script.estate.settings.redirectAlerts === undefined
    ? eventReads(true, (event) => postRequest(node, event, script, () => {}))
    : undefined;

/** The steps that store a telling's rows. What comes out of them is good only for waiting on. */
export function storing(telling: Telling, { script }: DeliveryContext): Call[] {
  if (!isAlert(telling)) return [];
  const { node, name, groupTags: tags, topic } = telling;
  const check = call(imported("contrib/bonitoo-io/tickscript", "defineCheck"), {
    id: str(`${script.key}/${name}`),
    name: str(script.id),
    type: str(node.deadman ? "deadman" : "threshold"),
  });
  return [call(library("writeStatuses"), { check, tags, topic })];
}

export interface Delivery {
  /** For the top of the task. */
  readonly settings: readonly Statement[];
  /** The task's last statements. `saved` are all its streams that end in a `to`, those of `storing` among them. */
  ending(saved: readonly Expr[]): Statement[];
  readonly secrets: readonly string[];
  /** For a key of `secrets`, the key under which version 0.1 read the same credential, where that differs. */
  readonly formerSecrets: Readonly<Record<string, string>>;
  /** Whether the task must define `stateBucket` and `stateOwner`. */
  readonly keepsState: boolean;
}

export function deliveryOf(
  tellings: readonly (Telling & { readonly rows?: Expr })[],
  context: DeliveryContext,
): Delivery {
  const { script, report } = context;
  const deliveries = tellings.flatMap((telling) => {
    const checkId = str(`${script.key}/${telling.name}`);
    const logged = isAlert(telling)
      ? {
          checkId,
          id: telling.view.id,
          level: byLevel(telling.view, { CRITICAL: "crit", WARNING: "warn", INFO: "info" }, "ok"),
          message: telling.view.message,
        }
      : { checkId, id: str(telling.node.name), level: str("unknown"), message: str("httpPost") };
    const requests = isAlert(telling)
      ? alertRequests(telling.node, telling.view, script, report)
      : [
          {
            kind: "post",
            handler: telling.node.name,
            request: postRequest(telling.node, telling.view, script, report),
          },
        ];
    return requests.map(({ kind, handler, request }) => ({
      ...splitRequest(kind, request),
      handler,
      rows: telling.rows!,
      when: request.when ?? TRUE,
      logged,
    }));
  });
  return {
    settings: [],
    ending: (saved) =>
      deliveries.length
        ? deliveryStatements(deliveries, saved, tellings[0]!.node.name, context)
        : saved.map((value) => ({ type: "expression", value })),
    secrets: deliveries.flatMap(({ endpoint, url, body }) =>
      [endpoint.send, body, url ?? body].flatMap(secretsIn),
    ),
    formerSecrets: {},
    keepsState: deliveries.length > 0,
  };
}
