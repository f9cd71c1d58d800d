/** Whether a handler tells anybody, in Kapacitor and in a task. */
import type { Estate } from "./estate.ts";
import type { Handler, SenderKind } from "./handlers.ts";
import type { Table } from "./options.ts";
import { findService, type Section, SERVICE_DEFAULTS } from "./services.ts";
import { WEBHOOK_HANDLERS } from "./settings.ts";

export type Reach = "sent" | "off" | "lost" | "webhook" | "relay";

/** Which copy of its section a handler names. */
function copyNameOf({ options }: Handler<SenderKind>): string {
  const named: Readonly<Record<string, unknown>> = options;
  return String(named.workspace ?? named["broker-name"] ?? named.endpoint ?? named.cluster ?? "");
}

/** Its key under `webhooks`, if only a webhook can stand in for this kind. */
const webhookNameOf = (kind: SenderKind) => WEBHOOK_HANDLERS.find((each) => each.toLowerCase() === kind);

export function webhookFor(kind: SenderKind, { settings }: Estate): string | undefined {
  const name = webhookNameOf(kind);
  return name && settings.webhooks[name];
}

/** The section of kapacitor.conf that a handler uses. */
export function serviceOf(handler: Handler<SenderKind>, { kapacitor }: Estate): Table | undefined {
  if (!kapacitor || !(handler.kind in SERVICE_DEFAULTS)) return undefined;
  return findService(kapacitor, handler.kind as Section, copyNameOf(handler));
}

/** The options of a handler's service that name an authority or a certificate of its own. */
export function privateTlsOptions(handler: Handler<SenderKind>, estate: Estate): string[] {
  return Object.entries(serviceOf(handler, estate) ?? {}).flatMap(([option, value]) =>
    option.startsWith("ssl-") && value ? option : [],
  );
}

function reachWithoutRelay(handler: Handler<SenderKind>, estate: Estate): Reach {
  const { kind } = handler;
  if (estate.kapacitor && kind in SERVICE_DEFAULTS) {
    const service = findService(estate.kapacitor, kind as Section, copyNameOf(handler));
    if (!service || !("enabled" in service) || !service.enabled) return "off";
  }
  if (
    handler.kind === "post" &&
    !handler.options.url &&
    estate.kapacitor &&
    !findService(estate.kapacitor, "httppost", handler.options.endpoint)
  )
    return "off";
  if (kind === "mqtt") return "lost";
  if (kind === "smtp") return estate.settings.mail ? "sent" : "lost";
  if (!webhookNameOf(kind)) return "sent";
  return webhookFor(kind, estate) ? "webhook" : "lost";
}

/** Its Kafka client has neither Kerberos nor OAuth. */
export const relayCanServe = (handler: Handler<SenderKind>, estate: Estate): boolean =>
  /^(PLAIN|SCRAM-SHA-256|SCRAM-SHA-512|)$/.test(String(serviceOf(handler, estate)?.["sasl-mechanism"] ?? ""));

/** The settings `mail` and `webhooks` come before the relay. */
export function reachOf(handler: Handler<SenderKind>, estate: Estate): Reach {
  const reach = reachWithoutRelay(handler, estate);
  return reach === "lost" && estate.settings.relay && relayCanServe(handler, estate) ? "relay" : reach;
}

/** Whether the relay is what keeps a handler as it was, be it turned on or not. */
export function needsRelay(handler: Handler<SenderKind>, estate: Estate): boolean {
  const reach = reachWithoutRelay(handler, estate);
  if (reach === "lost") return relayCanServe(handler, estate);
  return reach === "sent" && privateTlsOptions(handler, estate).length > 0;
}
