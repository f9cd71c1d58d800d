/** What must be so of the server before anything on it is changed. */
import { CommandError, EXIT } from "../errors.ts";
import { warn } from "../terminal/output.ts";
import type { LocalTask } from "./local.ts";
import { type Change, changesText } from "./plan.ts";
import { planSecrets, type SecretFlags, type SecretPlan } from "./secrets.ts";
import type { Server } from "./server.ts";

export interface Provisions {
  readonly buckets: readonly string[];
  readonly secrets: SecretPlan;
}

function versionFault(version: string): string | undefined {
  const [, major, minor] = /^v?(\d+)\.(\d+)/.exec(version) ?? [];
  if (!major)
    return void warn(
      `The server's version is "${version}", so it cannot be checked. Tasks need InfluxDB 2.7.`,
    );
  return major === "2" && Number(minor) >= 7
    ? undefined
    : `The server is InfluxDB ${version}, and the tasks need 2.7 or a later 2.x.`;
}

/** Gives what is to be created first. Throws if something else is missing. */
export async function preflight(
  server: Server,
  changes: readonly Change[],
  options: SecretFlags & { createBuckets?: boolean },
): Promise<Provisions> {
  // Nothing that a task lacks may stand in the way of switching it off.
  const needing = changes.filter((change) => change.status === "active" || changesText(change));
  const tasks = needing.map(({ local }) => local);
  const all = (names: (task: LocalTask) => readonly string[]): string[] =>
    [...new Set(tasks.flatMap(names))].sort();
  const present = await server.buckets();
  const buckets = all(({ header }) => [
    ...header.reads,
    ...header.writes,
    ...(header.state ? [header.state] : []),
  ]).filter((name) => !present.has(name));
  const secrets = await planSecrets(server, needing, options);

  const faults = [
    versionFault(await server.version()),
    buckets.length > 0 &&
      !options.createBuckets &&
      `These buckets are missing: ${buckets.join(", ")}. Add --create-buckets to make them or, if they exist, let the token read buckets.`,
    secrets.missing.length > 0 &&
      `These secrets are missing: ${secrets.missing.join(", ")}. Add --secrets-from kapacitor.conf, or use \`influx secret update\`.`,
  ].filter(Boolean);
  if (faults.length)
    throw new CommandError(`Nothing was changed.\n${faults.join("\n")}`, { exitCode: EXIT.findings });

  const written = new Set(all(({ header }) => header.writes));
  for (const bucket of all(({ header }) => header.reads).filter((name) => !written.has(name))) {
    const isFed = present.has(bucket) && (await server.hasRecentPoints(bucket).catch(() => undefined));
    if (isFed === false) warn(`${bucket} has had no points in the last hour. Do your agents write to it?`);
  }
  return { buckets, secrets };
}
