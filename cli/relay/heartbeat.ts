/** How a relay shows that it runs, and which endpoints it serves. Other relays and `status` read it. */
import * as z from "zod";
import { flux } from "@influxdata/influxdb-client";

const MEASUREMENT = "tick2flux_relay_v1";

/** A relay that has been silent for this long is taken for dead. */
export const LEASE_SECONDS = 15;

const BEAT = z.object({
  /** New at each start. */
  id: z.string(),
  host: z.string(),
  pid: z.number(),
  /** The same for two relays only if they can see each other's processes. */
  machine: z.string(),
  endpoints: z.array(z.string()),
});

export type Beat = z.infer<typeof BEAT>;

/** Runs a query. */
export type Rows = (flux: string) => Promise<readonly Readonly<Record<string, unknown>>[]>;

/** It has no time, so the server's clock stamps it, and no tag, so a restart adds no series. */
export const beatLine = (beat: Beat): string =>
  `${MEASUREMENT} beat="${JSON.stringify(beat).replace(/["\\]/g, "\\$&")}"`;

function beatIn(text: unknown): Beat[] {
  try {
    return [BEAT.parse(JSON.parse(String(text)))];
  } catch {
    return [];
  }
}

/** The latest beat of each relay that lives. The range ends later than now(), which is read before the data is. */
export async function liveRelays(rows: Rows, bucket: string): Promise<Beat[]> {
  const found = await rows(
    `${flux`from(bucket: ${bucket})`}
      |> range(start: -${LEASE_SECONDS}s, stop: ${LEASE_SECONDS}s)
      |> filter(fn: (r) => r._measurement == "${MEASUREMENT}" and r._field == "beat")`,
  );
  const beats = found.flatMap(({ _value }) => beatIn(_value));
  return [...new Map(beats.map((beat) => [beat.id, beat])).values()];
}
