/** Replays a case on the real Kapacitor library. */
import { execFileSync } from "node:child_process";
import { onTestFinished } from "vitest";
import { formatTime } from "../../src/runtime/index.ts";
import type { Case } from "../../test/cases/case.ts";
import { enginePath } from "../engines/build.ts";
import type { Influxd } from "../support/influxd.ts";
import { writePoints } from "./on-server.ts";

/** A batch script sends its queries to InfluxDB. */
async function influxWith(
  { points }: Case,
  server: Influxd,
): Promise<{ address: string; token: string; orgID: string }> {
  const organization = await server.newOrganization();
  onTestFinished(() => organization.remove());
  await organization.createBuckets(points.map(({ bucket }) => bucket));
  await writePoints(organization, points);
  return {
    address: new URL(organization.url).host,
    token: await organization.newToken(["read:buckets", "read:dbrp", "read:orgs"]),
    orgID: organization.id,
  };
}

/** The answer stays a text, as its durations can pass 2^53. */
export async function replayed(subject: Case, server: Influxd): Promise<string> {
  const { id: name, script, vars, data, start, end } = subject;
  const influx = /\bbatch\b/.test(script) ? await influxWith(subject, server) : undefined;
  const request = {
    name,
    script,
    vars,
    data,
    influx,
    dbrp: "telegraf/autogen",
    start: formatTime(start),
    end: formatTime(end),
  };
  return execFileSync(enginePath("replay"), {
    input: JSON.stringify(request),
    encoding: "utf8",
    env: { TZ: "UTC" },
    maxBuffer: 2 ** 28,
  });
}
