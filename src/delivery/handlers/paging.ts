/** The handlers that open and close incidents. Each keys them as Kapacitor does, so one that was opened before the move is closed after it. */
import { ifElse, not, str, text } from "../../flux/build.ts";
import { lib, toText } from "../../expressions/steps.ts";
import { jsonOf } from "../../expressions/templates/index.ts";
import { authorization, below, type Builder, orElse, renderer, unixSeconds } from "./builder.ts";
import { computed, json, jsonMembers, raw } from "./json.ts";
import { byLevel, isLevel } from "./levels.ts";
import { step } from "./steps.ts";

export const pagerduty: Builder<"pagerduty"> = (options, event, sending) => {
  const { secret, address } = sending.settings("pagerduty");
  const body = {
    service_key: computed(sending.secret("service-key", options["service-key"]) ?? secret("service-key")),
    event_type: computed(byLevel(event, { OK: "resolve" }, "trigger")),
    incident_key: computed(event.id),
    description: computed(event.message),
    details: computed(event.details),
    client: "kapacitor",
  };
  return sending.post(address("url"), body, { when: not(isLevel(event, "INFO")) });
};

export const pagerduty2: Builder<"pagerduty2"> = (options, event, sending) => {
  const { secret, address } = sending.settings("pagerduty2");
  const render = (source: string, index: number) =>
    computed(renderer(event, sending)(`link-${index + 1}`, source));
  const host = event.point.tag("host");
  const body = {
    routing_key: computed(sending.secret("routing-key", options["routing-key"]) ?? secret("routing-key")),
    event_action: computed(byLevel(event, { OK: "resolve" }, "trigger")),
    dedup_key: computed(event.id),
    client: "kapacitor",
    images: null,
    links: options.links.length
      ? options.links.map(({ href = "", text }, index) => ({
          href: render(href, index),
          text: render(text || href, index),
        }))
      : null,
    payload: {
      summary: computed(event.message),
      source: host ? computed(lib("goText", { v: host.value, absent: str("unknown") })) : "unknown",
      severity: computed(byLevel(event, { CRITICAL: "critical", WARNING: "warning" }, "info")),
      timestamp: computed(toText(event.time)),
      class: computed(event.taskName),
      component: "",
      group: "",
      custom_details: { result: raw(event.data()) },
    },
  };
  return sending.post(address("url"), body, {
    headers: [["Accept", str("application/vnd.pagerduty+json;version=2")]],
  });
};

export const opsgenie: Builder<"opsgenie"> = (options, event, sending) => {
  const { values, secret, address } = sending.settings("opsgenie");
  const recovers = isLevel(event, "OK");
  const [teams, recipients] = [
    orElse(options["teams-list"], values.teams),
    orElse(options["recipients-list"], values.recipients),
  ];
  return sending.post(ifElse(recovers, text(address("recovery_url"), "/"), text(address("url"), "/")), {
    apiKey: computed(secret("api-key")),
    entity: computed(event.id),
    alias: computed(event.id),
    message: computed(event.message),
    note: computed(ifElse(recovers, event.message, str(""))),
    monitoring_tool: "kapacitor",
    details: {
      Level: computed(ifElse(recovers, str("RECOVERY"), event.level)),
      "Monitoring Tool": "Kapacitor",
    },
    description: computed(event.data()),
    teams: teams.length ? teams : undefined,
    recipients: recipients.length ? recipients : undefined,
  });
};

export const opsgenie2: Builder<"opsgenie2"> = (options, event, sending) => {
  const { values, secret, address } = sending.settings("opsgenie2");
  const recovers = isLevel(event, "OK");
  const alias = lib("urlBase64", { v: event.id });
  const action =
    [options.recovery_action, values.recovery_action].find((each) => each === "close" || each === "notes") ??
    "notes";
  const responders = [
    ...orElse(options["teams-list"], values.teams).map((name) => ({ name, type: "team" })),
    ...orElse(options["recipients-list"], values.recipients).map((username) => ({ username, type: "user" })),
  ];
  const details = text(
    "{",
    jsonMembers({ "Monitoring Tool": "Kapacitor", Level: computed(event.level) }),
    step("tagMembers", event.digest("tagMembers")),
    ',"Kapacitor Task Name":',
    jsonOf(event.point.measurement),
    "}",
  );
  const opening = json({
    entity: computed(event.id),
    alias: computed(alias),
    message: computed(event.message),
    note: "",
    priority: computed(byLevel(event, { CRITICAL: "P1", WARNING: "P3" }, "P5")),
    description: computed(values.details ? event.details : event.data()),
    details: raw(details),
    responders: responders.length ? responders : undefined,
  });
  const url = ifElse(
    recovers,
    text(below(address("url"), alias, action), "?identifierType=alias"),
    address("url"),
  );
  return sending.post(
    url,
    raw(ifElse(recovers, json({ note: computed(event.message) }), step("opening", opening))),
    {
      headers: authorization("GenieKey", secret("api-key")),
    },
  );
};

export const victorops: Builder<"victorops"> = (options, event, sending) => {
  const { values, secret, address } = sending.settings("victorops");
  const route =
    options["routing-key"] ||
    values["routing-key"] ||
    (sending.estate.kapacitor ? "" : secret("routing-key"));
  return sending.post(below(address("url"), secret("api-key"), route), {
    message_type: computed(byLevel(event, { OK: "RECOVERY" }, event.level)),
    entity_id: computed(event.id),
    state_message: computed(event.message),
    timestamp: computed(unixSeconds(event.time)),
    monitoring_tool: "kapacitor",
    data: values["json-data"] ? raw(event.data()) : computed(event.data()),
  });
};
