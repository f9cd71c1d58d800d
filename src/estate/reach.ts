/** Whether a handler tells anybody, in Kapacitor and in a task. */
import type { Estate } from "./estate.ts";
import type { Handler, SenderKind } from "./handlers.ts";
import { findService, type Section, SERVICE_DEFAULTS } from "./services.ts";
import { WEBHOOK_HANDLERS } from "./settings.ts";

export type Reach = "sent" | "off" | "lost" | "webhook";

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

/** The options of a handler's service that name an authority or a certificate of its own. */
export function privateTlsOptions(handler: Handler<SenderKind>, { kapacitor }: Estate): string[] {
  const section = handler.kind as Section;
  const service =
    kapacitor && section in SERVICE_DEFAULTS && findService(kapacitor, section, copyNameOf(handler));
  return Object.entries(service || {}).flatMap(([option, value]) =>
    option.startsWith("ssl-") && value ? option : [],
  );
}

export function reachOf(handler: Handler<SenderKind>, estate: Estate): Reach {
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
