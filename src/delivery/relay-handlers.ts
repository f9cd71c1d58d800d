/** The handlers that only the relay can serve. A task stores what depends on the event, and the destination has the rest. */
import { credentialsInText } from "../estate/credentials.ts";
import type { SenderKind } from "../estate/handlers.ts";
import type { Plain } from "../estate/options.ts";
import { findService, nameOf, type Section, type Service, serviceSecret } from "../estate/services.ts";
import { array, str } from "../flux/build.ts";
import type { Expr } from "../flux/tree.ts";
import { alertJson } from "./handlers/alert-data.ts";
import { type Builder, renderer } from "./handlers/builder.ts";
import { computed, json } from "./handlers/json.ts";
import { alertTemplateData } from "./handlers/post.ts";
import type { Request } from "./handlers/request.ts";
import type { Sending } from "./handlers/sending.ts";
import { type Destination, type ServiceReference, varies } from "./relay-destination.ts";
import { textOf } from "./relay-text.ts";

const TLS = ["ssl-ca", "ssl-cert", "ssl-key", "insecure-skip-verify"] as const;

const parcel = (relay: Destination, body: Expr, address = str("")): Request => ({
  address,
  body,
  headers: [],
  relay,
});

/** A section of kapacitor.conf with these options. An address that carries a credential is left to a secret. */
function service<Name extends Section>(
  { estate }: Sending,
  section: Name,
  names: readonly (keyof Service<Name> & string)[],
  wanted = "",
): ServiceReference {
  const found = estate.kapacitor && findService(estate.kapacitor, section, wanted);
  if (!found) return { copy: wanted };
  const copy = nameOf(section, found);
  const stored = (name: string, value: Plain): Plain =>
    typeof value === "string" && credentialsInText(value).length
      ? { secret: serviceSecret(section, copy, name) }
      : value;
  return {
    copy,
    options: Object.fromEntries(names.map((name) => [name, stored(name, found[name] as Plain)])),
  };
}

const log: Builder<"log"> = ({ path, mode }, event) => parcel({ kind: "log", path, mode }, alertJson(event));

const tcp: Builder<"tcp"> = ({ address }, event) => parcel({ kind: "tcp", address }, alertJson(event));

const exec: Builder<"exec"> = (options, event, sending) => {
  // `--token` and its value are two arguments.
  const credentials = credentialsInText(options.args.join(" "));
  const args = options.args.map((word, index) => {
    const isSecret = credentials.some((credential) => word.includes(credential));
    return textOf((isSecret && sending.secret(`args-${index + 1}`, word)) || str(word));
  });
  return parcel({ kind: "exec", prog: options.prog, args }, alertJson(event));
};

const smtp: Builder<"smtp"> = (options, event, sending) => {
  const rendered = options["to-field"].map((source) => renderer(event, sending)("to", source));
  const server = service(sending, "smtp", ["host", "port", "username", "no-verify", "from", "to"]);
  const to = rendered.length ? computed(array(rendered)) : undefined;
  return parcel(
    { kind: "smtp", service: server, to: options.to, templates: rendered.map(textOf) },
    json({ subject: computed(event.message), html: computed(event.details), to }),
  );
};

const sensu: Builder<"sensu"> = (options, event, sending) => {
  const metadata = Object.entries(options.metadata).map(([name, value]) => [
    name,
    textOf(json(typeof value === "string" ? computed(sending.plain(name, value)) : value)),
  ]);
  const client = service(sending, "sensu", ["addr", "source", "handlers"]);
  return parcel(
    { kind: "sensu", service: client, handlers: options.handlers, metadata: Object.fromEntries(metadata) },
    json({
      id: computed(event.id),
      message: computed(event.message),
      level: computed(event.level),
      source: computed(renderer(event, sending)("source", options.source)),
    }),
  );
};

const mqtt: Builder<"mqtt"> = ({ qos, retained, ...options }, event, sending) => {
  const topic = renderer(event, sending)("topic", options.topic);
  const names = ["name", "url", "client-id", "username", ...TLS] as const;
  const broker = service(sending, "mqtt", names, options["broker-name"]);
  const destination = { kind: "mqtt", service: broker, topic: textOf(topic), qos, retained } as const;
  return parcel(destination, event.message, topic);
};

const snmptrap: Builder<"snmptrap"> = (options, event, sending) => {
  const items = options["data-list"].map(({ oid = "", type = "", value = "" }, index) => {
    const rendered = renderer(event, sending)(`data-${index + 1}`, value);
    // A task may work a template out to a constant. It stores that all the same, since other tasks may not.
    const stated = value.includes("{{") ? ([{ event: true }] as const) : textOf(rendered);
    return { rendered, stated: { oid, type, value: stated } };
  });
  const manager = service(sending, "snmptrap", ["addr"]);
  return parcel(
    { kind: "snmptrap", service: manager, oid: options["trap-oid"], data: items.map(({ stated }) => stated) },
    json(items.filter(({ stated }) => varies(stated.value)).map(({ rendered }) => computed(rendered))),
  );
};

const kafka: Builder<"kafka"> = ({ topic, template, ...options }, event, sending) => {
  const names = ["id", "brokers", "use-ssl", "sasl-username", "sasl-mechanism", ...TLS] as const;
  const cluster = service(sending, "kafka", names, options.cluster);
  // Kapacitor's client hashes the id in any case, by its own default where the handler chooses none.
  const partitioner = options.disablePartitionById ? "fnv-1a" : options.partitionAlgorithm || "crc32";
  const value = template ? sending.render("template", template, alertTemplateData(event)) : alertJson(event);
  return parcel(
    { kind: "kafka", service: cluster, topic, partitioner, templated: Boolean(template) },
    json({ key: computed(event.id), value: computed(value) }),
  );
};

export const RELAY_BUILDERS: { [Kind in SenderKind]?: Builder<Kind> } = {
  exec,
  kafka,
  log,
  mqtt,
  sensu,
  smtp,
  snmptrap,
  tcp,
};
