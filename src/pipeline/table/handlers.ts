/** Every handler of an alert node. Strings stay strings here, even those that Kapacitor runs as templates. */
import {
  ANY,
  bool,
  duration,
  entries,
  flag,
  growingList,
  int,
  list,
  records,
  required,
  spelt,
  STRING,
  string,
  variadic,
} from "./property.ts";
import type { Spec } from "./spec.ts";

const url = spelt("uRL", string());

export const HANDLERS = {
  alerta: {
    args: {},
    properties: {
      token: string(),
      resource: string(),
      event: string(),
      environment: string(),
      group: string(),
      value: string(),
      origin: string(),
      services: list(STRING),
      correlated: list(STRING),
      attribute: entries(ANY),
      timeout: duration(),
    },
  },
  bigPanda: {
    args: {},
    properties: {
      appKey: string(),
      host: string(),
      primaryProperty: string(),
      secondaryProperty: string(),
      attribute: entries(ANY),
    },
  },
  discord: {
    args: {},
    properties: { workspace: string(), username: string(), avatarURL: string(), embedTitle: string() },
  },
  email: {
    args: { to: growingList(STRING) },
    properties: { toTemplates: growingList(STRING) },
    aliases: { to: "to" },
  },
  exec: { args: { executable: required(STRING), arguments: list(STRING) }, properties: {} },
  hipChat: { args: {}, properties: { room: string(), token: string() } },
  kafka: {
    args: {},
    properties: {
      cluster: string(),
      kafkaTopic: string(),
      disablePartitionById: flag,
      partitionHashAlgorithm: string(),
      template: string(),
    },
  },
  log: {
    args: { filePath: required(STRING) },
    properties: { mode: int() },
    aliases: { filePath: "filePath" },
  },
  mqtt: {
    args: { topic: required(STRING) },
    properties: { brokerName: string(), qos: int(), retained: bool },
    aliases: { topic: "topic" },
  },
  opsGenie: { args: {}, properties: { teams: list(STRING), recipients: list(STRING) } },
  opsGenie2: {
    args: {},
    properties: { teams: list(STRING), recipients: list(STRING), recoveryAction: string(), details: flag },
  },
  pagerDuty: { args: {}, properties: { serviceKey: string() } },
  pagerDuty2: {
    args: {},
    properties: {
      routingKey: string(),
      link: records({ parameters: [STRING], rest: STRING }, (href, text = "") => ({ href, text })),
    },
    aliases: { serviceKey: "routingKey" },
  },
  post: {
    args: { url: variadic(STRING, (urls) => urls?.[0] ?? "") },
    properties: {
      endpoint: string(),
      header: entries(STRING),
      captureResponse: flag,
      timeout: duration(),
      skipSSLVerification: flag,
    },
    aliases: { uRL: "url" },
  },
  pushover: {
    args: {},
    properties: {
      userKey: string(),
      device: string(),
      title: string(),
      url,
      urlTitle: spelt("uRLTitle", string()),
      sound: string(),
    },
  },
  sensu: { args: {}, properties: { source: string(), handlers: list(STRING), metadata: entries(ANY) } },
  serviceNow: {
    args: {},
    properties: {
      url,
      username: string(),
      password: string(),
      source: string(),
      node: string(),
      type: string(),
      resource: string(),
      metricName: string(),
      messageKey: string(),
      additionalInfo: entries(ANY),
    },
  },
  slack: {
    args: {},
    properties: { workspace: string(), channel: string(), username: string(), iconEmoji: string() },
  },
  snmpTrap: {
    args: { trapOid: required(STRING) },
    properties: {
      data: records({ parameters: [STRING, STRING, STRING] }, (oid, type, value) => ({ oid, type, value })),
    },
    aliases: { trapOid: "trapOid" },
  },
  talk: { args: {}, properties: {} },
  tcp: { args: { address: required(STRING) }, properties: {}, aliases: { address: "address" } },
  teams: { args: {}, properties: { channelURL: string() } },
  telegram: {
    args: {},
    properties: {
      chatId: string(),
      parseMode: string(),
      disableWebPagePreview: flag,
      disableNotification: flag,
    },
  },
  victorOps: { args: {}, properties: { routingKey: string() } },
  zenoss: {
    args: {},
    properties: {
      url,
      username: string(),
      password: string(),
      action: string(),
      method: string(),
      type: string(),
      tid: int(),
      collector: string(),
      summary: string("{{ .Message }}"),
      device: string(),
      component: string(),
      eventClassKey: string(),
      eventClass: string(),
      message: string(),
      customField: entries(ANY),
    },
  },
} satisfies Record<string, Spec>;
