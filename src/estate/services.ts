/** The sections of kapacitor.conf that decide who is told, with Kapacitor's defaults. */
import type { DeadmanSettings } from "../pipeline/options.ts";
import type { Table, Withholdable } from "./options.ts";

const CREDENTIAL = "" as Withholdable;
const TEXTS: readonly string[] = [];
const SWITCH = { enabled: false };
const GLOBAL = { ...SWITCH, global: false };
const QUIET = { ...GLOBAL, "state-changes-only": false };
const TLS = { "ssl-ca": "", "ssl-cert": "", "ssl-key": "", "insecure-skip-verify": false };
const WORKSPACE = { ...QUIET, ...TLS, default: false, workspace: "", url: CREDENTIAL, username: "" };
const OPSGENIE = { ...GLOBAL, "api-key": CREDENTIAL, teams: TEXTS, recipients: TEXTS };

export const SERVICE_DEFAULTS = {
  alerta: {
    ...SWITCH,
    url: "",
    "insecure-skip-verify": false,
    token: CREDENTIAL,
    "token-prefix": "",
    environment: "",
    origin: "",
  },
  bigpanda: {
    ...QUIET,
    url: "https://api.bigpanda.io/data/v2/alerts",
    "insecure-skip-verify": false,
    "app-key": CREDENTIAL,
    token: CREDENTIAL,
    "auto-attributes": "tags,fields",
  },
  discord: { ...WORKSPACE, timestamp: false, "avatar-url": "" },
  hipchat: { ...QUIET, url: "", token: CREDENTIAL, room: "" },
  httppost: {
    endpoint: "",
    url: "",
    headers: {} as Readonly<Record<string, string>>,
    "basic-auth": {} as Withholdable<Table>,
    "alert-template": "",
    "alert-template-file": "",
    "row-template": "",
    "row-template-file": "",
  },
  kafka: {
    ...SWITCH,
    ...TLS,
    id: "",
    brokers: TEXTS,
    "use-ssl": false,
    "sasl-username": "",
    "sasl-password": CREDENTIAL,
    "sasl-mechanism": "",
  },
  mqtt: {
    ...SWITCH,
    ...TLS,
    default: false,
    name: "",
    url: "",
    "client-id": "",
    username: "",
    password: CREDENTIAL,
  },
  opsgenie: {
    ...OPSGENIE,
    url: "https://api.opsgenie.com/v1/json/alert",
    recovery_url: "https://api.opsgenie.com/v1/json/alert/note",
  },
  opsgenie2: {
    ...OPSGENIE,
    url: "https://api.opsgenie.com/v2/alerts",
    recovery_action: "notes",
    details: false,
  },
  pagerduty: {
    ...GLOBAL,
    url: "https://events.pagerduty.com/generic/2010-04-15/create_event.json",
    "service-key": CREDENTIAL,
  },
  pagerduty2: { ...GLOBAL, url: "https://events.pagerduty.com/v2/enqueue", "routing-key": CREDENTIAL },
  pushover: {
    ...SWITCH,
    url: "https://api.pushover.net/1/messages.json",
    token: CREDENTIAL,
    "user-key": CREDENTIAL,
  },
  sensu: { ...SWITCH, addr: "", source: "Kapacitor", handlers: TEXTS },
  servicenow: { ...QUIET, url: "", source: "", username: "", password: CREDENTIAL },
  slack: { ...WORKSPACE, token: CREDENTIAL, channel: "", "icon-emoji": "" },
  smtp: {
    ...QUIET,
    host: "localhost",
    port: 25,
    username: "",
    password: CREDENTIAL,
    "no-verify": false,
    from: "",
    to: TEXTS,
  },
  snmptrap: { ...SWITCH, addr: "localhost:162", community: "kapacitor" as Withholdable },
  talk: { ...SWITCH, url: CREDENTIAL, author_name: "" },
  teams: { ...QUIET, "channel-url": CREDENTIAL },
  telegram: {
    ...QUIET,
    url: "https://api.telegram.org/bot",
    token: CREDENTIAL,
    "chat-id": "",
    "parse-mode": "",
    "disable-web-page-preview": false,
    "disable-notification": false,
  },
  victorops: {
    ...GLOBAL,
    url: "https://alert.victorops.com/integrations/generic/20131114/alert",
    "api-key": CREDENTIAL,
    "routing-key": "",
    "json-data": false,
  },
  zenoss: {
    ...QUIET,
    url: "",
    username: "",
    password: CREDENTIAL,
    action: "EventsRouter",
    method: "add_event",
    type: "rpc",
    tid: 1,
    collector: "Kapacitor",
    "severity-map": {} as Table,
  },
};

export type Section = keyof typeof SERVICE_DEFAULTS;
export type Service<Name extends Section = Section> = Readonly<(typeof SERVICE_DEFAULTS)[Name]>;

/** The sections that may be repeated, each with the option that tells its copies apart. */
const NAMED_BY: Readonly<Partial<Record<Section, string>>> = {
  discord: "workspace",
  httppost: "endpoint",
  kafka: "id",
  mqtt: "name",
  slack: "workspace",
};

export interface KapacitorConfig {
  /** The policy of points that were written to Kapacitor without one. */
  readonly defaultRetentionPolicy?: string;
  /** What `[deadman]` sets; Kapacitor's defaults hold for the rest. */
  readonly deadman: Partial<DeadmanSettings>;
  /** The sections of the enabled inputs, such as `scraper` and `udp`. Their points reach Kapacitor only, never InfluxDB. */
  readonly inputs: readonly string[];
  readonly services: { readonly [Name in Section]?: readonly Service<Name>[] };
}

export const nameOf = (section: Section, service: Service): string =>
  String((service as Table)[NAMED_BY[section] ?? ""] ?? "");

/** The copy of a section that has this name, or the default one for an empty name. */
export function findService<Name extends Section>(
  config: KapacitorConfig,
  section: Name,
  name = "",
): Service<Name> | undefined {
  const copies: readonly Service<Name>[] = config.services[section] ?? [];
  const named = copies.findLast((copy) => nameOf(section, copy) === name);
  if (named || name !== "" || section === "httppost" || section === "kafka") return named;
  return copies.length === 1 ? copies[0] : copies.findLast((copy) => "default" in copy && copy.default);
}

/** The key of the secret that holds an option of kapacitor.conf: `kapacitor.slack.url`, or `kapacitor.slack.ops.url` for a named copy. */
export const serviceSecret = (section: Section, copy: string, option: string): string =>
  ["kapacitor", section, copy, option].filter(Boolean).join(".");
