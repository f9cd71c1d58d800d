/** One `influxDBOut` on both sides. */
import { dbrpName, EMPTY_SURVEY } from "../../src/estate/survey.ts";
import type { Server } from "../deploy/server.ts";
import { mappedBy } from "../survey/mappings.ts";
import type { WriteOutput } from "./outputs.ts";
import { comparePoints } from "./points.ts";
import type { ScriptComparison } from "./report.ts";
import type { Subject } from "./subjects.ts";
import { hasMeasurement, writtenPoints } from "./trial.ts";
import { earliest } from "./times.ts";
import type { Observation } from "./watch.ts";

export type Buckets = Pick<Server, "rows" | "mappings" | "buckets">;

/** A text says why they cannot be compared. */
export async function compareWrite(
  server: Buckets,
  { id, trialBucket }: Subject,
  write: WriteOutput,
  seen: Observation,
  { since, done }: { readonly since: bigint; readonly done: bigint },
): Promise<ScriptComparison["points"][number] | string> {
  const { measurement, dbrp, lag, flush, isAligned } = write;
  if (!measurement || !dbrp.database)
    return "Some of its points are not compared, as the script does not name where they go.";
  const skipped = (why: string): string => `The points of ${measurement} are not compared: ${why}.`;
  if (!trialBucket) return skipped("the tasks were converted without --redirect-writes");
  const survey = { ...EMPTY_SURVEY, ...mappedBy(await server.mappings(), new Set([dbrp.database])) };
  const name = dbrpName({ survey }, dbrp);
  const bucket = survey.buckets.get(name) ?? name;
  if (!(await server.buckets()).has(bucket))
    return skipped(`this server has no bucket for ${name}, where Kapacitor writes`);
  const until = earliest([seen.end, done, seen.looked - flush]) - lag;
  // Periods that are not aligned put a point on each side only in a span that holds a whole one.
  if (until - since <= (isAligned ? 0n : lag)) return skipped("the trial has not run long enough");

  const trial = await writtenPoints(server, trialBucket, write, [since, until]);
  const theirs = await writtenPoints(server, bucket, write, [since, until]);
  const hasWritten = seen.counters.looked.count(id, write.node, "points_written") > 0;
  if (theirs.length === 0 && hasWritten && !(await hasMeasurement(server, bucket, measurement)))
    return skipped(`Kapacitor seems to write to another server, as ${bucket} has none`);
  return { measurement, ...comparePoints(theirs, trial, isAligned) };
}
