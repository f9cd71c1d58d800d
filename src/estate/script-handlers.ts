/** Turns the handlers of an alert node into the form that handler files have. */
import type { Handler as Written, HandlerKind as WrittenKind } from "../pipeline/graph.ts";
import type { Value } from "../pipeline/value.ts";
import { type Handler, HANDLER_DEFAULTS, type SenderKind } from "./handlers.ts";
import type { Plain } from "./options.ts";

/** Where a property's option is not its name in another case, with or without hyphens. */
const OPTION_NAMES: Readonly<Partial<Record<WrittenKind, Readonly<Record<string, string>>>>> = {
  alerta: { services: "service", correlated: "correlate", attribute: "attributes" },
  bigPanda: { attribute: "attributes" },
  email: { toTemplates: "to-field" },
  exec: { executable: "prog", arguments: "args" },
  kafka: { kafkaTopic: "topic", partitionHashAlgorithm: "partitionAlgorithm" },
  log: { filePath: "path" },
  opsGenie: { teams: "teams-list", recipients: "recipients-list" },
  opsGenie2: { teams: "teams-list", recipients: "recipients-list" },
  pagerDuty2: { link: "links" },
  post: { header: "headers" },
  snmpTrap: { data: "data-list" },
};

/** A script may set these, but Kapacitor 1.8 never hands them to the service. */
const IGNORED_PROPERTIES: Readonly<Partial<Record<WrittenKind, readonly string[]>>> = {
  opsGenie2: ["details"],
  post: ["skipSSLVerification"],
  serviceNow: ["username", "password"],
  zenoss: ["url", "username", "password"],
};

const bare = (name: string): string => name.toLowerCase().replace(/[-_]/g, "");

/** As Go's JSON encoder sees a value. */
function plainOf(value: Value): Plain {
  if (value.kind === "list") return value.items.map(plainOf);
  if (!("value" in value)) return null;
  return typeof value.value === "bigint" ? Number(value.value) : value.value;
}

function optionOf(property: unknown, fallback: unknown): unknown {
  if (property instanceof Map) {
    const entries = [...(property as Map<string, string | Value>)];
    return Object.fromEntries(
      entries.map(([key, item]) => [key, typeof item === "string" ? item : plainOf(item)]),
    );
  }
  // Kapacitor keeps its default for a property that is empty.
  if (!property) return fallback;
  return typeof fallback === "number" ? Number(property) : property;
}

export function handlerOf(written: Written): Handler<SenderKind> {
  const kind = (written.kind === "email" ? "smtp" : written.kind.toLowerCase()) as SenderKind;
  const properties = new Map(
    Object.entries(written.props)
      .filter(([name]) => !IGNORED_PROPERTIES[written.kind]?.includes(name))
      .map(([name, value]) => [bare(OPTION_NAMES[written.kind]?.[name] ?? name), value as unknown]),
  );
  const options = Object.entries(HANDLER_DEFAULTS[kind]).map(([name, fallback]) => [
    name,
    optionOf(properties.get(bare(name)), fallback),
  ]);
  return { kind, options: Object.fromEntries(options) };
}
