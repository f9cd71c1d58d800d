/** Gathers what a task's alerts and `httpPost` nodes send, and ends the task by saving first and sending after. */
import { str, TRUE } from "../../flux/build.ts";
import type { Expr, Statement } from "../../flux/tree.ts";
import type { NodeOf } from "../../pipeline/graph.ts";
import { eventSummary } from "../handlers/alert-data.ts";
import { json } from "../handlers/json.ts";
import { byLevel } from "../handlers/levels.ts";
import { httpRequest, JSON_TYPE } from "../handlers/request.ts";
import type { EventReads, EventView } from "../row.ts";
import type { OutboxContext } from "./context.ts";
import { splitRequest } from "./endpoint.ts";
import { type Delivery, deliveryStatements } from "./statements.ts";

export type { OutboxContext };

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

export function createOutbox(context: OutboxContext): Outbox {
  const { redirectAlerts, requestTimeout } = context.script.estate.settings;
  const deliveries: Delivery[] = [];
  let firstNode = "";
  return {
    alertReads: () => ({ details: redirectAlerts !== undefined, previousLevel: redirectAlerts !== undefined }),
    alert(node, rows, view, checkId) {
      if (redirectAlerts === undefined) return;
      firstNode ||= node.name;
      const body = json(eventSummary(view, !node.props.noRecoveries));
      const request = httpRequest({
        url: str(redirectAlerts),
        headers: JSON_TYPE,
        body,
        timeout: requestTimeout,
      });
      const level = byLevel(view.level, { CRITICAL: "crit", WARNING: "warn", INFO: "info" }, "ok");
      const logged = { checkId, id: view.id, level, message: view.message };
      deliveries.push({ ...splitRequest("redirect", request), handler: node.name, rows, when: TRUE, logged });
    },
    postReads: () => undefined,
    post() {},
    finish: (saves) =>
      deliveries.length
        ? deliveryStatements(deliveries, saves, firstNode, context)
        : saves.map((value) => ({ type: "expression", value })),
    secrets: [],
    get keepsState() {
      return deliveries.length > 0;
    },
  };
}
