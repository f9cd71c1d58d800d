/** What a server's DBRP mappings say of Kapacitor's databases and retention policies. */
import type { Dbrp } from "../../src/estate/settings.ts";
import type { Survey } from "../../src/estate/survey.ts";
import type { Mapping } from "../deploy/server.ts";

const nameOf = ({ database, retentionPolicy }: Dbrp): string => `${database}/${retentionPolicy}`;

/** InfluxDB derives a virtual mapping from each bucket's name. One that somebody made overrides it. */
export function mappedBy(
  mappings: readonly Mapping[],
  databases: ReadonlySet<string>,
): Pick<Survey, "defaultPolicies" | "buckets"> {
  const ranked = mappings
    .filter(({ database }) => databases.has(database))
    .toSorted((a, b) => Number(b.isVirtual) - Number(a.isVirtual));
  const buckets = new Map(ranked.map((mapping) => [nameOf(mapping), mapping.bucket]));
  return {
    defaultPolicies: new Map(
      ranked
        .filter(({ isDefault }) => isDefault)
        .map(({ database, retentionPolicy }) => [database, retentionPolicy]),
    ),
    buckets: new Map([...buckets].filter(([name, bucket]) => name !== bucket)),
  };
}

/** A name under which InfluxQL finds the bucket. */
export function addressOf(bucket: string, mappings: readonly Mapping[]): Dbrp | undefined {
  const { buckets } = mappedBy(mappings, new Set(mappings.map(({ database }) => database)));
  return mappings.find(
    (each) => each.bucket === bucket && (buckets.get(nameOf(each)) ?? nameOf(each)) === bucket,
  );
}
