/** A real InfluxDB as the relay's tests use it. */
import type { Influx } from "../../test/relay/estate.ts";
import type { Organization } from "./organization.ts";

/** Its token can do no more than docs/relay.md asks for. `timeAt` gives the time of a run. */
export async function relayInflux(org: Organization, timeAt: (seconds: number) => string): Promise<Influx> {
  await org.createBuckets(["telegraf/autogen"]);
  const resource = { type: "buckets", orgID: org.id, id: (await org.buckets()).get("_monitoring") };
  const { token } = await org.api<{ token: string }>("POST", "/api/v2/authorizations", {
    orgID: org.id,
    permissions: [
      { action: "read", resource: { type: "orgs", id: org.id } },
      ...["read", "write"].map((action) => ({ action, resource })),
    ],
  });
  return {
    url: org.url,
    org: org.name,
    token,
    write: (bucket, lines) => org.write(bucket, lines),
    run: async (flux, seconds) => void (await org.query(flux, timeAt(seconds))),
  };
}
