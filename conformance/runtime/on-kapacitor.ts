/** Replays a case on the real Kapacitor library. */
import { execFileSync } from "node:child_process";
import { formatTime } from "../../src/runtime/index.ts";
import type { Case } from "../../test/cases/case.ts";
import { enginePath } from "../engines/build.ts";
import type { Influxd } from "../support/influxd.ts";
import type { Organization } from "../support/organization.ts";
import { writePoints } from "./on-server.ts";

async function accessTo(organization: Organization, { points }: Case): Promise<Record<string, string>> {
  await organization.createBuckets(points.map(({ bucket }) => bucket));
  await writePoints(organization, points);
  const token = await organization.newToken(["read:buckets", "read:dbrp", "read:orgs"]);
  return { address: new URL(organization.url).host, token, orgID: organization.id };
}

/** The answer stays a text, as its durations can pass 2^53. */
export async function replayed(subject: Case, server: Influxd): Promise<string> {
  const { id: name, script, vars, data, start, end } = subject;
  // A batch script sends its queries to InfluxDB.
  const organization = /\bbatch\b/.test(script) ? await server.newOrganization() : undefined;
  const influx = organization && (await accessTo(organization, subject));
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
  const answer = execFileSync(enginePath("replay"), {
    input: JSON.stringify(request),
    encoding: "utf8",
    env: { TZ: "UTC" },
    maxBuffer: 2 ** 28,
  });
  await organization?.remove();
  return answer;
}
