import { grouped } from "../../src/estate/grouped.ts";
import { usualInterval } from "../../src/estate/survey-points.ts";
import { namesRead, type Read } from "../../src/estate/survey-reads.ts";
import { dbrpName, EMPTY_SURVEY, NO_DATA, type Observed, type Survey } from "../../src/estate/survey.ts";
import { formatDuration } from "../../src/parse/duration.ts";
import { clockOf } from "../clock.ts";
import type { Server } from "../deploy/server.ts";
import { counted, tell, warn } from "../terminal/output.ts";
import { Database, type Queries } from "./database.ts";
import { type Watched, watchDelays } from "./delays.ts";
import { addressOf, mappedBy } from "./mappings.ts";
import type { Wanted } from "./wanted.ts";

export interface Asking {
  /** The configuration's own, which come before the server's mappings. */
  readonly buckets: Readonly<Record<string, string>>;
  readonly since: bigint;
  /** With 0, the delays of `earlier` stay. */
  readonly watch: bigint;
  readonly earlier?: Survey;
}

const MINUTE = 60_000_000_000n;
const MOST_MATCHES = 200;
const SAMPLED_FIELDS = 3;
const SAMPLED_POINTS = 5;
/** A point that is later than this is filled in afterwards, and no task should wait for it. */
const LONGEST_DELAY = 10n * MINUTE;
/** An agent sends its points in bursts, and the first of a burst is the latest to arrive. */
const LONGEST_BURST = 2n * MINUTE;

async function namesIn(database: Database, dbrp: string, reads: readonly Read[]): Promise<Set<string>> {
  const known = reads.some(({ isPattern }) => isPattern) ? await database.measurements() : [];
  const matches = reads.map((read) => namesRead(read, known));
  if (matches.some(({ length }) => length > MOST_MATCHES))
    warn(
      `A script reads over ${MOST_MATCHES} measurements of ${dbrp}. Only the first ${MOST_MATCHES} are surveyed.`,
    );
  return new Set(matches.flatMap((names) => names.slice(0, MOST_MATCHES)));
}

/** The sample follows the fields that the scripts name, where they name any. */
async function observe(
  database: Database,
  name: string,
  named: ReadonlySet<string>,
): Promise<[Observed, Watched?]> {
  const series = await database.seriesCount(name);
  const fields = series > 0 ? await database.fields(name) : NO_DATA.fields;
  if (fields.size === 0) return [NO_DATA];
  const followed = [...fields.keys()]
    .sort((a, b) => Number(named.has(b)) - Number(named.has(a)))
    .slice(0, SAMPLED_FIELDS);
  const interval = usualInterval([...(await database.latestTimes(name, followed, SAMPLED_POINTS)).values()]);
  const burst = Math.min(120, Math.max(SAMPLED_POINTS, Number(LONGEST_BURST / (interval ?? MINUTE))));
  return [
    { tags: await database.tags(name), fields, series, interval },
    { look: () => database.latestTimes(name, followed, burst, LONGEST_DELAY) },
  ];
}

export async function surveyServer(
  server: Queries & Pick<Server, "mappings" | "buckets" | "now">,
  { reads, databases, names }: Wanted,
  { buckets, since, watch, earlier }: Asking,
): Promise<Survey> {
  const [mappings, existing] = [await server.mappings(), await server.buckets()];
  const measurements = new Map<string, Map<string, Observed>>();
  const mapped = mappedBy(mappings, databases);
  // Where the server names no default, one that was written into the file stands.
  const defaultPolicies = new Map([...(earlier?.defaultPolicies ?? []), ...mapped.defaultPolicies]);
  const survey = { ...EMPTY_SURVEY, ...mapped, defaultPolicies, measurements };
  const watched: (Watched & { readonly dbrp: string; readonly name: string })[] = [];

  for (const [dbrp, own] of grouped(reads, (read) => dbrpName({ survey }, read.dbrp))) {
    const bucket = buckets[dbrp] ?? survey.buckets.get(dbrp) ?? dbrp;
    const address = addressOf(bucket, mappings);
    if (!existing.has(bucket)) {
      warn(`The server has no bucket ${bucket}, or the token may not read it.`);
      measurements.set(
        dbrp,
        new Map(own.flatMap((read) => namesRead(read, [])).map((name) => [name, NO_DATA])),
      );
    } else if (!address) {
      warn(
        `${bucket} is not surveyed, since no DBRP mapping leads to it. \`influx v1 dbrp create\` makes one.`,
      );
    } else {
      const database = new Database(server, bucket, address, since);
      const found = new Map<string, Observed>();
      measurements.set(dbrp, found);
      for (const name of await namesIn(database, dbrp, own)) {
        const [observed, watcher] = await observe(database, name, names);
        found.set(name, { ...observed, delay: earlier?.measurements.get(dbrp)?.get(name)?.delay });
        if (watcher) watched.push({ ...watcher, dbrp, name });
      }
    }
  }

  if (watch === 0n || watched.length === 0) return survey;
  tell(
    `Watching for ${formatDuration(watch)} how late the points of ${counted(watched.length, "measurement")} arrive.`,
  );
  const delays = await watchDelays(watched, watch, await clockOf(server));
  watched.forEach(({ dbrp, name }, index) => {
    const [found, delay] = [measurements.get(dbrp)!, delays[index]];
    if (delay !== undefined) found.set(name, { ...found.get(name)!, delay });
  });
  return survey;
}
