/** The handlers that feed an event console. */
import type { Table } from "../../estate/options.ts";
import { binary, call, ifElse, imported, str, text } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { lib } from "../../expressions/steps.ts";
import { automaticAttributes } from "../needs.ts";
import {
  authorization,
  basicAuthorization,
  below,
  type Builder,
  cut,
  orElse,
  renderer,
  unixSeconds,
} from "./builder.ts";
import { computed, json, type Json, jsonMembers, type JsonObject, raw } from "./json.ts";
import { byLevel } from "./levels.ts";
import type { Headers } from "./request.ts";
import type { Settings } from "./sending.ts";
import { step } from "./steps.ts";

/** No header unless the service has both a name and a password. */
const login = ({ values, secret }: Settings<"servicenow"> | Settings<"zenoss">): Headers =>
  values.username && values.password ? basicAuthorization(str(values.username), secret("password")) : [];

/** A string is a template. `other` says what becomes of any other value. */
const rendered = (
  table: Table,
  render: (option: string, source: string) => Expr,
  other: (value: Json) => Json,
): JsonObject =>
  Object.fromEntries(
    Object.entries(table).map(([key, value]) => [
      key,
      typeof value === "string" ? computed(render(key, value)) : other(value as Json),
    ]),
  );

/** Members, each after a comma, that are left out where their text is empty. */
const unlessEmpty = (members: Readonly<Record<string, Expr>>): Expr =>
  text(
    ...Object.entries(members).map(([key, v]) =>
      v.type === "string"
        ? str(v.value && `,"${key}":${JSON.stringify(v.value)}`)
        : step(
            `${key} member`,
            ifElse(
              binary(step(key, v), "==", str("")),
              str(""),
              text(`,"${key}":`, json(computed(step(key, v)))),
            ),
          ),
    ),
  );

export const alerta: Builder<"alerta"> = (options, event, sending) => {
  const { values, secret, address } = sending.settings("alerta");
  const render = renderer(event, sending);
  const list = (option: string, sources: readonly string[]): Json =>
    orElse(sources, ["{{ .Name }}"]).map((source) => computed(render(option, source)));
  const body = {
    resource: computed(render("resource", options.resource)),
    event: computed(render("event", options.event)),
    environment: options.environment
      ? computed(render("environment", options.environment))
      : values.environment,
    severity: computed(
      byLevel(event, { CRITICAL: "critical", WARNING: "warning", INFO: "informational" }, "ok"),
    ),
    group: computed(render("group", options.group)),
    value: computed(render("value", options.value)),
    text: computed(event.message),
    origin: options.origin || values.origin,
    rawData: raw(event.data()),
    service: list("service", options.service),
    correlate: list("correlate", options.correlate),
    attributes: Object.keys(options.attributes).length
      ? rendered(options.attributes, render, (value) => value)
      : undefined,
    timeout: Number(options.timeout / 1_000_000_000n),
    tags: raw(text("[", step("tagPairs", event.digest("tagPairs")), "]")),
  };
  const headers = authorization(
    options["token-prefix"] || values["token-prefix"] || "Bearer",
    sending.secret("token", options.token) ?? secret("token"),
  );
  return sending.post(below(address("url"), "alert"), body, {
    headers,
    insecure: values["insecure-skip-verify"],
  });
};

export const servicenow: Builder<"servicenow"> = (options, event, sending) => {
  const settings = sending.settings("servicenow");
  const { values, address } = settings;
  const render = renderer(event, sending);
  const short = (option: "node" | "type" | "resource" | "metricName"): Expr =>
    cut(render(option, options[option]), 100);
  const extra = Object.keys(options.additional_info).length
    ? json(rendered(options.additional_info, render, String))
    : str("");
  const record = text(
    "{",
    jsonMembers({
      source: (options.source || values.source).slice(0, 100),
      severity: computed(byLevel(event, { CRITICAL: "1", WARNING: "4" }, "5")),
    }),
    unlessEmpty({
      node: short("node"),
      type: short("type"),
      resource: short("resource"),
      metric_name: short("metricName"),
      message_key: cut(options.messageKey ? render("messageKey", options.messageKey) : event.id, 1024),
      description: cut(event.message, 4000),
      additional_info: extra,
    }),
    "}",
  );
  return sending.post(
    options.url ? sending.plain("url", options.url) : address("url"),
    { records: [raw(record)] },
    { headers: login(settings) },
  );
};

export const bigpanda: Builder<"bigpanda"> = (options, event, sending) => {
  const { values, secret, address } = sending.settings("bigpanda");
  const render = renderer(event, sending);
  const own = {
    check: computed(event.id),
    task: computed(text(event.taskName, ":", event.point.measurement)),
    timestamp: computed(unixSeconds(event.time)),
    status: computed(byLevel(event, { CRITICAL: "critical", WARNING: "warning" }, "ok")),
    primary_property: options["primary-property"] || undefined,
    secondary_property: options["secondary-property"] || undefined,
    app_key: computed(sending.secret("app-key", options["app-key"]) ?? secret("app-key")),
  };
  const plain = lib("htmlUnescaped", { v: event.details });
  const details = ifElse(
    call(imported("strings", "hasPrefix"), { v: plain, prefix: str("{") }),
    str(""),
    plain,
  );
  const members = automaticAttributes(values).map((name) => step(name, event.digest(name)));
  // Of two members with one name, a JSON reader keeps the later, as Kapacitor's map does.
  const attributes = jsonMembers({
    host: computed(render("host", options.host)),
    ...rendered(options.attributes, render, (value) => JSON.stringify(value)),
  });
  const body = text(
    "{",
    jsonMembers(own),
    unlessEmpty({ description: event.message, details }),
    ...members,
    ",",
    attributes,
    "}",
  );
  return sending.post(options.url ? sending.plain("url", options.url) : address("url"), raw(body), {
    headers: authorization("Bearer", secret("token")),
    insecure: values["insecure-skip-verify"],
  });
};

const ZENOSS_SEVERITIES = { OK: "Clear", INFO: "Info", WARNING: "Warning", CRITICAL: "Critical" };

export const zenoss: Builder<"zenoss"> = (options, event, sending) => {
  const settings = sending.settings("zenoss");
  const { values, address } = settings;
  const render = renderer(event, sending);
  const severities = Object.entries(ZENOSS_SEVERITIES).map(([level, usual]) => {
    const given = Object.entries(values["severity-map"]).find(([name]) => name.toUpperCase() === level)?.[1];
    return [level, JSON.stringify(typeof given === "bigint" ? Number(given) : (given ?? usual))];
  });
  // Kapacitor reads a custom field as JSON if it can.
  const custom = Object.entries(options.customField).map(([key, value]): [string, Json] => {
    if (typeof value !== "string") return [key, value as Json];
    return [key, /^\s*(\{\s*"|\[)/.test(value) ? raw(render(key, value)) : computed(render(key, value))];
  });
  const data = {
    summary: computed(cut(options.summary ? render("summary", options.summary) : event.message, 256)),
    device: computed(render("device", options.device)),
    component: computed(render("component", options.component)),
    severity: raw(byLevel(event, Object.fromEntries(severities.slice(1)), severities[0]![1]!)),
    evclasskey: computed(render("eventClassKey", options.eventClassKey)),
    evclass: computed(render("eventClass", options.eventClass)),
    ...Object.fromEntries(custom),
  };
  const optional = unlessEmpty({
    collector: options.collector ? render("collector", options.collector) : str(values.collector),
    message: cut(render("message", options.message), 4096),
  });
  const body = {
    action: options.action || values.action,
    method: options.method || values.method,
    type: options.type || values.type,
    tid: options.tid || Number(values.tid),
    data: [raw(text("{", jsonMembers(data), optional, "}"))],
  };
  return sending.post(address("url"), body, { headers: login(settings) });
};
