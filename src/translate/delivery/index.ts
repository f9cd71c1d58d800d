/** Gathers what a task's alerts and `httpPost` nodes send, and ends the task by saving first and sending after. */
import type { Report } from "../../diagnostics/diagnostic.ts";
import { ROW, str, TRUE } from "../../flux/build.ts";
import type { Expr, Statement } from "../../flux/tree.ts";
import type { NodeOf, PipelineNode } from "../../pipeline/graph.ts";
import { eventSummary } from "../handlers/alert-data.ts";
import { requestsOf } from "../handlers/index.ts";
import { json } from "../handlers/json.ts";
import { byLevel } from "../handlers/levels.ts";
import { postRows } from "../handlers/post.ts";
import { httpRequest, JSON_TYPE, type Request } from "../handlers/request.ts";
import { secretsIn } from "../handlers/secret.ts";
import { Sending } from "../handlers/sending.ts";
import type { EventReads, EventView } from "../row.ts";
import { readsOf } from "../templates/index.ts";
import type { OutboxContext } from "./context.ts";
import { splitRequest } from "./endpoint.ts";
import { type Delivery, deliveryStatements, type Logged } from "./statements.ts";

/** A point or a batch that `httpPost` sends, as expressions over the row `r` that stands for it. */
export type PostView = Pick<EventView, "point" | "data">;

export interface Outbox {
  alertReads(node: NodeOf<"alert">): EventReads;
  /** `events` has a row with `_time` for each event. `checkId` is the `_check_id` of their statuses. */
  alert(node: NodeOf<"alert">, events: Expr, view: EventView, checkId: Expr): void;
  /** Undefined if the node sends nothing, and needs no call of `post`. */
  postReads(node: NodeOf<"httpPost">): EventReads | undefined;
  post(node: NodeOf<"httpPost">, rows: Expr, view: PostView): void;
  /** The task's last statements. `saves` end in a `to`, and are complete before anything is sent. */
  finish(saves: readonly Expr[]): Statement[];
  readonly secrets: readonly string[];
  /** Whether the task needs the state bucket for its requests. */
  readonly keepsState: boolean;
}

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

export function createOutbox(context: OutboxContext): Outbox {
  const { script, report } = context;
  const { redirectAlerts, requestTimeout } = script.estate.settings;
  const deliveries: Delivery[] = [];
  let firstNode = "";

  function alertRequests(
    node: NodeOf<"alert">,
    event: EventView,
    tell: Report,
  ): { kind: string; name: string; request: Request }[] {
    if (redirectAlerts === undefined)
      return requestsOf(node, event, script, tell).map(({ route, request }) => ({
        kind: route.handler.kind,
        name: route.name,
        request,
      }));
    const request = httpRequest({
      url: str(redirectAlerts),
      headers: JSON_TYPE,
      body: json(eventSummary(event)),
      timeout: requestTimeout,
    });
    return [{ kind: "redirect", name: node.name, request }];
  }
  const postRequest = (node: NodeOf<"httpPost">, view: PostView, tell: Report): Request =>
    postRows(node, view, new Sending(script, `${script.key}.${node.name}`, node.span, tell));

  function add(
    node: PipelineNode,
    kind: string,
    handler: string,
    request: Request,
    rows: Expr,
    logged: Logged,
  ): void {
    firstNode ||= node.name;
    deliveries.push({ ...splitRequest(kind, request), handler, rows, when: request.when ?? TRUE, logged });
  }

  return {
    alertReads: (node) =>
      eventReads(!node.props.noRecoveries, (event) => alertRequests(node, event, () => {})),
    alert(node, rows, view, checkId) {
      const level = byLevel(view, { CRITICAL: "crit", WARNING: "warn", INFO: "info" }, "ok");
      for (const { kind, name, request } of alertRequests(node, view, report))
        add(node, kind, name, request, rows, { checkId, id: view.id, level, message: view.message });
    },
    postReads: (node) =>
      redirectAlerts === undefined
        ? eventReads(true, (event) => postRequest(node, event, () => {}))
        : undefined,
    post(node, rows, view) {
      const logged = {
        checkId: str(`${script.key}/${node.name}`),
        id: str(node.name),
        level: str("unknown"),
        message: str("httpPost"),
      };
      add(node, "post", node.name, postRequest(node, view, report), rows, logged);
    },
    finish: (saves) =>
      deliveries.length
        ? deliveryStatements(deliveries, saves, firstNode, context)
        : saves.map((value) => ({ type: "expression", value })),
    get secrets() {
      return deliveries.flatMap(({ endpoint, url, body }) =>
        [endpoint.send, body, url ?? body].flatMap(secretsIn),
      );
    },
    get keepsState() {
      return deliveries.length > 0;
    },
  };
}
