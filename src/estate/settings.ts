import type { Dbrp } from "../pipeline/graph.ts";

export type { Dbrp };

/** The operator's choices for one conversion. Plain data, so that it can be sent to a worker. Durations are nanoseconds. */
export interface Settings {
  /** Whose tasks and state these are, within an organization. */
  readonly estate?: string;
  /** For scripts that name none. */
  readonly dbrps: readonly Dbrp[];
  /** From `db/rp` to a bucket, where that is not the bucket's name. */
  readonly buckets: Readonly<Record<string, string>>;
  readonly stateBucket: string;
  /** How often a bare stream is polled. */
  readonly every: bigint;
  /** How long a run waits for late points. */
  readonly offset: bigint;
  /** The user chose `offset`, so it is used as it is. */
  readonly offsetGiven?: boolean;
  /** How far back a task goes after missed runs. An hour or ten intervals, whichever is longer, unless given. */
  readonly catchUp?: bigint;
  /** How long a point may take to arrive. */
  readonly lateness: bigint;
  /** The IANA time zone of Kapacitor's host, in which it read cron expressions. */
  readonly timeZone: string;
  /** By the name of the UDF that each stands in for. */
  readonly udfs: Readonly<Record<string, UdfMapping>>;
  /** Whether the relay serves the handlers that Flux cannot, and whether it serves the HTTP handlers too. */
  readonly relay?: boolean;
  readonly relayHttp?: boolean;
  /** What sends e-mail, since Flux has no SMTP. */
  readonly mail?: MailSettings;
  /** URLs that take the events of handlers which Flux cannot stand in for. */
  readonly webhooks: Readonly<Partial<Record<(typeof WEBHOOK_HANDLERS)[number], string>>>;
  /** How long a request may take, unless its handler sets a timeout. */
  readonly requestTimeout: bigint;
  /** Where requests are sent from: the end of each task, or a task for each endpoint. */
  readonly delivery: (typeof PLACEMENTS)[number];
  /** How long a request is tried again. */
  readonly retryFor: bigint;
  /** Teams' connectors take message cards, and its Workflows take Adaptive Cards. */
  readonly teamsFormat: (typeof TEAMS_FORMATS)[number];
  readonly redirectAlerts?: string;
  readonly redirectWrites?: string;
}

export const PLACEMENTS = ["inline", "couriers"] as const;
export const TEAMS_FORMATS = ["message-card", "adaptive-card"] as const;
/** As `redirectAlerts`: events are stored, and sent to nobody. */
export const NOWHERE = "nowhere";

export const WEBHOOK_HANDLERS = ["exec", "tcp", "snmpTrap", "log", "sensu", "kafka"] as const;

/** `from` defaults to that of Kapacitor's `[smtp]`. `url` replaces the provider's origin, as for Mailgun's EU region. */
export type MailSettings = { readonly from?: string } & (
  | { readonly service: "mailgun"; readonly domain: string; readonly url?: string }
  | { readonly service: "sendgrid"; readonly url?: string }
  | { readonly service: "webhook"; readonly url: string }
);

export interface UdfMapping {
  /** Flux source: imports, then definitions. */
  readonly source: string;
  /** The definition that takes the piped tables. */
  readonly function: string;
}

const SECOND = 1_000_000_000n;

export const DEFAULT_SETTINGS: Settings = {
  dbrps: [],
  buckets: {},
  stateBucket: "_monitoring",
  every: 30n * SECOND,
  offset: 15n * SECOND,
  lateness: 300n * SECOND,
  timeZone: "UTC",
  udfs: {},
  webhooks: {},
  requestTimeout: 10n * SECOND,
  delivery: "inline",
  retryFor: 3600n * SECOND,
  teamsFormat: "message-card",
};

/** The settings that each script can have values of its own for. */
export const TIMING_SETTINGS = ["every", "offset", "lateness", "catchUp"] as const;
export type Timing = Partial<Record<(typeof TIMING_SETTINGS)[number], bigint>>;

export const withTiming = (settings: Settings, timing: Timing): Settings => ({
  ...settings,
  ...timing,
  offsetGiven: Boolean(settings.offsetGiven) || timing.offset !== undefined,
});
