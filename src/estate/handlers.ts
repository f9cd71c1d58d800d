/** Alert handlers, whether a script or a handler file defines them. Kinds and options have their names in handler files. */
import type { Table } from "./options.ts";

type Texts = Readonly<Record<string, string>>;
const TEXTS: readonly string[] = [];
const TABLE: Table = {};
const TABLES: readonly Texts[] = [];
const OPSGENIE = { "teams-list": TEXTS, "recipients-list": TEXTS };

/** Durations are nanoseconds. */
export const HANDLER_DEFAULTS = {
  aggregate: {
    id: "",
    interval: 0n,
    topic: "",
    message: "Received {{ .Count }} events in the last {{.Interval}}.",
  },
  alerta: {
    token: "",
    "token-prefix": "",
    resource: "{{ .Name }}",
    event: "{{ .ID }}",
    environment: "",
    group: "{{ .Group }}",
    value: "",
    origin: "",
    service: TEXTS,
    correlate: TEXTS,
    attributes: TABLE,
    timeout: 86_400_000_000_000n,
  },
  bigpanda: {
    "app-key": "",
    url: "",
    host: "",
    "primary-property": "",
    "secondary-property": "",
    attributes: TABLE,
  },
  discord: { workspace: "", username: "", "avatar-url": "", "embed-title": "" },
  exec: { prog: "", args: TEXTS },
  hipchat: { room: "", token: "" },
  kafka: { cluster: "", topic: "", template: "", disablePartitionById: false, partitionAlgorithm: "" },
  log: { path: "", mode: 0o600 },
  mqtt: { "broker-name": "", topic: "", qos: 0, retained: false },
  opsgenie: OPSGENIE,
  opsgenie2: { ...OPSGENIE, recovery_action: "" },
  pagerduty: { "service-key": "" },
  pagerduty2: { "routing-key": "", links: TABLES },
  post: {
    url: "",
    endpoint: "",
    headers: {} as Texts,
    "capture-response": false,
    timeout: 0n,
    "skip-ssl-verification": false,
  },
  publish: { topics: TEXTS },
  pushover: { device: "", title: "", url: "", "url-title": "", sound: "", "user-key": "" },
  sensu: { source: "", handlers: TEXTS, metadata: TABLE },
  servicenow: {
    url: "",
    username: "",
    password: "",
    source: "",
    node: "",
    type: "",
    resource: "",
    metricName: "",
    messageKey: "",
    additional_info: TABLE,
  },
  slack: { workspace: "", channel: "", username: "", "icon-emoji": "" },
  smtp: { to: TEXTS, "to-field": TEXTS },
  snmptrap: { "trap-oid": "", "data-list": TABLES },
  talk: {},
  tcp: { address: "" },
  teams: { "channel-url": "" },
  telegram: {
    "chat-id": "",
    "parse-mode": "",
    "disable-web-page-preview": false,
    "disable-notification": false,
  },
  victorops: { "routing-key": "" },
  zenoss: {
    action: "",
    method: "",
    type: "",
    tid: 0,
    summary: "",
    device: "",
    component: "",
    eventClassKey: "",
    eventClass: "",
    collector: "",
    message: "",
    customField: TABLE,
  },
};

export type HandlerKind = keyof typeof HANDLER_DEFAULTS;
export type OptionsOf<Kind extends HandlerKind> = Readonly<(typeof HANDLER_DEFAULTS)[Kind]>;

/** The kinds that tell somebody. The other two pass events on to topics. */
export type SenderKind = Exclude<HandlerKind, "publish" | "aggregate">;

export type Handler<Kinds extends HandlerKind = HandlerKind> = {
  [Kind in Kinds]: { readonly kind: Kind; readonly options: OptionsOf<Kind> };
}[Kinds];

export type TopicHandler<Kinds extends HandlerKind = HandlerKind> = Handler<Kinds> & {
  readonly topic: string;
  readonly id: string;
  /** A lambda's text. Empty if the handler takes every event. */
  readonly match: string;
  /** The handler's file, as messages name it. */
  readonly source: string;
};
