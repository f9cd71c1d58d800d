/** What must be so of the server before anything on it is changed. */
import { readKapacitor } from "../inputs/estate.ts";
import { isTable } from "../../src/estate/options.ts";
import { nameOf, type Section, serviceSecret } from "../../src/estate/services.ts";
import { CommandError, EXIT } from "../errors.ts";
import { warn } from "../terminal/output.ts";
import type { LocalTask } from "./plan.ts";
import type { Server } from "./server.ts";

export interface Provisions {
  readonly buckets: readonly string[];
  readonly secrets: Readonly<Record<string, string>>;
}

/** Every text in kapacitor.conf's services, by the key under which a task would ask for it. */
function secretsIn(conf: string): Map<string, string> {
  const services = readKapacitor(conf, [])?.services ?? {};
  const secrets = new Map<string, string>();
  for (const section of Object.keys(services) as Section[]) {
    for (const copy of services[section] ?? []) {
      // Each header, and each half of `basic-auth`, counts as an option.
      const options = Object.entries(copy).flatMap(([option, value]): [string, unknown][] =>
        isTable(value) ? Object.entries(value) : [[option, value]],
      );
      for (const [option, value] of options) {
        if (typeof value === "string" && value)
          secrets.set(serviceSecret(section, nameOf(section, copy), option), value);
      }
    }
  }
  return secrets;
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
  tasks: readonly LocalTask[],
  options: { createBuckets?: boolean; secretsFrom?: string },
): Promise<Provisions> {
  const all = (names: (task: LocalTask) => readonly string[]): string[] =>
    [...new Set(tasks.flatMap(names))].sort();
  const present = await server.buckets();
  const buckets = all(({ header }) => [
    ...header.reads,
    ...header.writes,
    ...(header.state ? [header.state] : []),
  ]).filter((name) => !present.has(name));
  const wanted = all(({ header }) => header.secrets);
  const stored = wanted.length ? await server.secretKeys() : new Set<string>();
  const offered =
    options.secretsFrom === undefined ? new Map<string, string>() : secretsIn(options.secretsFrom);
  const absent = wanted.filter((key) => !stored.has(key));
  const unknown = absent.filter((key) => !offered.has(key));

  const faults = [
    versionFault(await server.version()),
    buckets.length > 0 &&
      !options.createBuckets &&
      `These buckets are missing: ${buckets.join(", ")}. Add --create-buckets to make them.`,
    unknown.length > 0 &&
      `These secrets are missing: ${unknown.join(", ")}. Add --secrets-from kapacitor.conf, or use \`influx secret update\`.`,
  ].filter(Boolean);
  if (faults.length)
    throw new CommandError(`Nothing was changed.\n${faults.join("\n")}`, { exitCode: EXIT.findings });

  const written = new Set(all(({ header }) => header.writes));
  for (const bucket of all(({ header }) => header.reads).filter((name) => !written.has(name))) {
    const isFed = present.has(bucket) && (await server.hasRecentPoints(bucket).catch(() => undefined));
    if (isFed === false) warn(`${bucket} has had no points in the last hour. Do your agents write to it?`);
  }
  return { buckets, secrets: Object.fromEntries(absent.map((key) => [key, offered.get(key)!])) };
}
