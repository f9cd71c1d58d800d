/** Which points each script is replayed on: made-up ones, a file's, or the server's. */
import { pipelineOf } from "../../src/convert/front.ts";
import { readsOf } from "../../src/estate/survey-reads.ts";
import { dbrpName } from "../../src/estate/survey.ts";
import { formatDuration, SECOND } from "../../src/parse/duration.ts";
import type { Point, Precision } from "../../src/runtime/index.ts";
import type { Server } from "../deploy/server.ts";
import { CommandError } from "../errors.ts";
import { readDataFile } from "../files/data.ts";
import type { Migration, Outcome } from "../migration.ts";
import { printable, tell, warn } from "../terminal/output.ts";
import { readHistory, type Source } from "./history.ts";

export interface DataFlags {
  readonly data?: string;
  readonly precision?: Precision;
  readonly history?: { readonly server: Server; readonly length: bigint; readonly mostValues: number };
}

/** Scripts that are replayed on the same points, by their places. With no points, data is made up. */
export interface Batch {
  readonly places: readonly number[];
  readonly points?: readonly Point[];
  /** Why they cannot be replayed. */
  readonly problem?: string | CommandError;
}

const YEAR = 365n * 86_400n * SECOND;

export const withCommas = (count: number): string => count.toLocaleString("en-US");

/** For the lines that name no database. Empty where that differs by script, which costs each a copy of the points. */
function usualDbrp(migration: Migration, outcomes: Iterable<Outcome>): string {
  const { estate } = migration;
  const [given] = estate.settings.dbrps;
  if (given) return dbrpName(estate, given);
  const [only = "", other] = new Set(
    [...outcomes].flatMap((each) => sourcesOf(each, migration).map(({ dbrp }) => dbrp)),
  );
  return other === undefined ? only : "";
}

function pointsInFile(path: string, dbrp: string, precision: Precision | undefined): Point[] {
  const points = readDataFile(path, dbrp, undefined, precision);
  if (!points.length) throw new CommandError(`${path} has no points.`);
  if (points.some(({ time }) => time < YEAR)) {
    const hint = "Give the points real times, and name their unit with --precision if it is not recognised.";
    throw new CommandError(`${path} has a point from 1970 or before, where no task can run.`, { hint });
  }
  return points;
}

function sourcesOf({ script }: Outcome, { estate }: Migration): Source[] {
  const pipeline = pipelineOf(script.source, estate, () => {});
  const { buckets } = estate.settings;
  const sources = (pipeline ? readsOf(pipeline) : []).map(
    ({ dbrp: named, measurement, isPattern }): Source => {
      const dbrp = dbrpName(estate, named);
      return { dbrp, bucket: Object.hasOwn(buckets, dbrp) ? buckets[dbrp]! : dbrp, measurement, isPattern };
    },
  );
  return [...new Set(sources.map((source) => JSON.stringify(source)))]
    .sort()
    .map((text) => JSON.parse(text) as Source);
}

async function* fromServer(
  migration: Migration,
  outcomes: ReadonlyMap<number, Outcome>,
  { server, length, mostValues }: NonNullable<DataFlags["history"]>,
): AsyncGenerator<Batch> {
  const readers = new Map<string, { sources: Source[]; places: number[] }>();
  for (const [place, outcome] of outcomes) {
    const sources = sourcesOf(outcome, migration);
    const key = JSON.stringify(sources);
    if (!readers.get(key)?.places.push(place)) readers.set(key, { sources, places: [place] });
  }
  const [stop, buckets] = [((await server.now()) / SECOND) * SECOND, await server.buckets()];
  for (const { sources, places } of readers.values()) {
    const missing = sources.find(({ bucket }) => !buckets.has(bucket));
    if (missing) {
      const hint =
        "Name the right one under `buckets` in tick2flux.config.yaml, or check that the token may read it.";
      yield { places, problem: new CommandError(`The server has no bucket ${missing.bucket}.`, { hint }) };
      continue;
    }
    const what = sources.map(({ bucket, measurement }) => `${measurement || "all"} in ${bucket}`).join(", ");
    const {
      points,
      values,
      length: covered,
    } = await readHistory(server, sources, { stop, length, mostValues });
    const told = `${withCommas(values)} values of ${what}, from the last ${formatDuration(covered)}`;
    if (covered < length) warn(`Read only ${told}: --max-points is ${withCommas(mostValues)}.`);
    else if (values) tell(printable(`Read ${told}.`));
    yield values
      ? { places, points }
      : { places, problem: `The server gave no points of ${what || "anything that it reads"}.` };
  }
}

/** One batch is in memory at a time. */
export async function* batchesOf(
  migration: Migration,
  outcomes: ReadonlyMap<number, Outcome>,
  { data, precision, history }: DataFlags,
): AsyncGenerator<Batch> {
  if (history) return yield* fromServer(migration, outcomes, history);
  const points =
    data === undefined ? undefined : pointsInFile(data, usualDbrp(migration, outcomes.values()), precision);
  yield { places: [...outcomes.keys()], points };
}
