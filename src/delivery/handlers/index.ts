/** Every handler that Flux can stand in for. */
import type { Estate } from "../../estate/estate.ts";
import type { Handler, SenderKind } from "../../estate/handlers.ts";
import { reachOf, webhookFor } from "../../estate/reach.ts";
import type { Event } from "../event.ts";
import { RELAY_BUILDERS } from "../relay-handlers.ts";
import type { Builder } from "./builder.ts";
import { discord, hipchat, pushover, slack, talk, teams, telegram } from "./chat.ts";
import { alerta, bigpanda, servicenow, zenoss } from "./consoles.ts";
import { opsgenie, opsgenie2, pagerduty, pagerduty2, victorops } from "./paging.ts";
import { post } from "./post.ts";
import { smtp, toWebhook } from "./stand-ins.ts";
import type { Request } from "./request.ts";
import type { Sending } from "./sending.ts";

const BUILDERS: { [Kind in SenderKind]?: Builder<Kind> } = {
  alerta,
  bigpanda,
  discord,
  hipchat,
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

export const isServed = (handler: Handler<SenderKind>, estate: Estate): boolean =>
  !["off", "lost"].includes(reachOf(handler, estate));

/** For a handler that is served. */
export function requestOf(handler: Handler<SenderKind>, event: Event, sending: Sending): Request {
  const builders = reachOf(handler, sending.estate) === "relay" ? RELAY_BUILDERS : BUILDERS;
  const build = builders[handler.kind] as Builder<SenderKind> | undefined;
  return build
    ? build(handler.options, event, sending)
    : toWebhook(webhookFor(handler.kind, sending.estate)!, handler, event, sending);
}
