/** What `status` says of the relay. */
import { describe } from "./describe.ts";
import { liveRelays, type Rows } from "./heartbeat.ts";
import { readManifests } from "./manifests.ts";

export interface RelayStatus {
  readonly running: readonly { readonly host: string; readonly pid: number }[];
  /** The destinations that no running relay serves. */
  readonly unserved: readonly string[];
}

/** Undefined if the folder's tasks need no relay. */
export async function relayStatus(folder: string, rows: Rows): Promise<RelayStatus | undefined> {
  const { manifests } = readManifests(folder);
  if (!manifests.length) return undefined;
  const buckets = [...new Set(manifests.map(({ bucket }) => bucket))];
  const beats = (await Promise.all(buckets.map((bucket) => liveRelays(rows, bucket))))
    .flat()
    .filter(({ endpoints }) => manifests.some(({ endpoint }) => endpoints.includes(endpoint)));
  return {
    running: beats.map(({ host, pid }) => ({ host, pid })),
    unserved: manifests
      .filter(({ endpoint }) => !beats.some(({ endpoints }) => endpoints.includes(endpoint)))
      .map(({ destination }) => describe(destination)),
  };
}

export function relayLine({ running, unserved }: RelayStatus): string {
  if (!running.length)
    return `No relay is running. Events for ${unserved.slice(0, 3).join("; ")}${unserved.length > 3 ? " and more" : ""} wait until \`tick2flux relay\` runs.`;
  const where = running.map(({ host, pid }) => `${host} (process ${pid})`).join(" and ");
  return unserved.length
    ? `The relay on ${where} does not serve ${unserved.join("; ")}. Give it the folder as it is now.`
    : `The relay is running on ${where}.`;
}
