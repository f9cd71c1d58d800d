export interface Dbrp {
  readonly database: string;
  readonly retentionPolicy: string;
}

/** The operator's choices for one conversion. Plain data, so that it can be sent to a worker. Durations are nanoseconds. */
export interface Settings {
  /** For scripts that name none. */
  readonly dbrps: readonly Dbrp[];
  /** From `db/rp` to a bucket, where that is not the bucket's name. */
  readonly buckets: Readonly<Record<string, string>>;
  readonly stateBucket: string;
  /** How often a bare stream is polled. */
  readonly every: bigint;
  /** How long a run waits for late points. */
  readonly offset: bigint;
  /** The IANA time zone of Kapacitor's host, in which it read cron expressions. */
  readonly timeZone: string;
  /** By the name of the UDF that each stands in for. */
  readonly udfs: Readonly<Record<string, UdfMapping>>;
  readonly redirectAlerts?: string;
  readonly redirectWrites?: string;
}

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
  timeZone: "UTC",
  udfs: {},
};
