/**
 * What the scripts' data looked like when it was surveyed. A task may rely on it for whether a name is a tag or a field,
 * for a field's type and for default retention policies. What the survey did not see may still come.
 */
import type { Report, Span } from "../diagnostics/diagnostic.ts";
import { policyAssumed } from "../diagnostics/kinds/survey.ts";
import { formatDuration } from "../parse/duration.ts";
import type { Estate } from "./estate.ts";
import { type Dbrp, DEFAULT_SETTINGS } from "./settings.ts";

export const FIELD_TYPES = ["float", "int", "uint", "string", "bool"] as const;
export type FieldType = (typeof FIELD_TYPES)[number];

/** One measurement. It has no field if it was looked for and had no data. Durations are nanoseconds. */
export interface Observed {
  readonly tags: readonly string[];
  /** Every type that each was seen with. */
  readonly fields: ReadonlyMap<string, readonly FieldType[]>;
  /** How many sets of tags it has. */
  readonly series?: number;
  /** The usual time between two points of a series. */
  readonly interval?: bigint;
  /** The longest that a point took to be stored, from its own time. */
  readonly delay?: bigint;
}

export interface Survey {
  /** By database. */
  readonly defaultPolicies: ReadonlyMap<string, string>;
  /** From `db/rp` to a bucket, where that is not the bucket's name. */
  readonly buckets: ReadonlyMap<string, string>;
  /** By `db/rp`, then by name. */
  readonly measurements: ReadonlyMap<string, ReadonlyMap<string, Observed>>;
}

export const EMPTY_SURVEY: Survey = {
  defaultPolicies: new Map(),
  buckets: new Map(),
  measurements: new Map(),
};
export const NO_DATA: Observed = { tags: [], fields: new Map() };

const USUAL_POLICY = "autogen";

type Knowing = Pick<Estate, "survey">;

/** Undefined where it has to be assumed. */
export const defaultPolicy = ({ survey }: Knowing, database: string): string | undefined =>
  survey?.defaultPolicies.get(database);

/** As `db/rp`. An empty policy is the database's default. */
export const dbrpName = (estate: Knowing, { database, retentionPolicy }: Dbrp): string =>
  `${database}/${retentionPolicy || (defaultPolicy(estate, database) ?? USUAL_POLICY)}`;

/** Fills in an empty policy, and says so if that is a guess. */
export function withPolicy(estate: Knowing, dbrp: Dbrp, report: Report, span: Span): Dbrp {
  if (dbrp.retentionPolicy || !dbrp.database) return dbrp;
  const known = defaultPolicy(estate, dbrp.database);
  if (known === undefined) report(policyAssumed(span, dbrp.database, USUAL_POLICY));
  return { ...dbrp, retentionPolicy: known ?? USUAL_POLICY };
}

/** What may be relied on. A name is in one of `tags`, `fields` and `unsure` at most. */
export interface Surveyed extends Pick<Observed, "series" | "interval" | "delay"> {
  readonly tags: ReadonlySet<string>;
  readonly fields: ReadonlyMap<string, FieldType>;
  /** Seen with several types, or as both a tag and a field. */
  readonly unsure: ReadonlySet<string>;
}

export function certain({ tags, fields, ...figures }: Observed): Surveyed {
  const unsure = new Set(
    [...fields].flatMap(([name, types]) => (types.length > 1 || tags.includes(name) ? name : [])),
  );
  return {
    ...figures,
    tags: new Set(tags.filter((name) => !unsure.has(name))),
    fields: new Map(
      [...fields].flatMap(([name, [type]]) => (type && !unsure.has(name) ? [[name, type]] : [])),
    ),
    unsure,
  };
}

/** Undefined without a survey, and for a measurement of which it saw no data. */
export function surveyed(estate: Knowing, dbrp: Dbrp, measurement: string): Surveyed | undefined {
  const observed = estate.survey?.measurements.get(dbrpName(estate, dbrp))?.get(measurement);
  return observed?.fields.size ? certain(observed) : undefined;
}

interface Awaited {
  readonly dbrp: Dbrp;
  readonly measurement: string;
  /** How long before a run the points that it reads end, as a query's `.offset()` says. */
  readonly headStart?: bigint;
}

export interface Offset {
  readonly offset: bigint;
  /** Present if the survey chose it. It follows "since". */
  readonly reason?: string;
  /** The user chose it, so nothing may be added to it. */
  readonly given: boolean;
}

const OFFSET_STEP = 5_000_000_000n;

/** A watch is short and can miss the worst, so a quarter is added, and then up to one step. */
export const offsetCovering = (delay: bigint): bigint =>
  ((delay + delay / 4n) / OFFSET_STEP + 1n) * OFFSET_STEP;

/** How long a script's runs wait for late points. */
export function offsetOf({ estate }: { readonly estate: Estate }, measurements: readonly Awaited[]): Offset {
  const { offset, offsetGiven } = estate.settings;
  if (offsetGiven || offset !== DEFAULT_SETTINGS.offset) return { offset, given: true };
  const watched = measurements.flatMap(({ dbrp, measurement, headStart = 0n }) => {
    const delay = surveyed(estate, dbrp, measurement)?.delay;
    return delay === undefined
      ? []
      : { measurement, delay, wait: delay > headStart ? delay - headStart : 0n };
  });
  const [latest] = watched.toSorted((a, b) => Number(b.wait - a.wait));
  const needed = latest && offsetCovering(latest.wait);
  const someUnwatched = watched.length < measurements.length;
  if (!needed || (someUnwatched && needed <= offset)) return { offset, given: false };
  const reason = `the survey saw points of ${latest.measurement} arrive up to ${formatDuration(latest.delay)} late`;
  return { offset: needed, reason, given: false };
}
