/** The secrets that the tasks read: which are missing, where their values can be had, and which are out of date. */
import { isTable } from "../../src/estate/options.ts";
import { nameOf, type Section, serviceSecret } from "../../src/estate/services.ts";
import { CommandError } from "../errors.ts";
import { readKapacitor } from "../inputs/estate.ts";
import { type Change, movesState } from "./plan.ts";
import { quoted, textOf } from "./rows.ts";
import type { Server } from "./server.ts";

export interface SecretFlags {
  readonly secretsFrom?: string;
  readonly updateSecrets?: boolean;
}

export interface SecretChange {
  readonly action: "store" | "copy" | "update";
  readonly key: string;
  readonly value: string;
  /** The key that it is copied from. */
  readonly from?: string;
}

export interface SecretPlan {
  readonly changes: readonly SecretChange[];
  readonly missing: readonly string[];
  /** Their stored values differ from kapacitor.conf's, and stay. */
  readonly stale: readonly string[];
  /** They exist, and no more is known of them. */
  readonly unchecked: readonly string[];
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

/** The API gives no values, but a query does. They travel as JSON, since CSV would change their line breaks. */
async function storedValues(server: Server, keys: readonly string[]): Promise<Map<string, string>> {
  if (!keys.length) return new Map();
  const rows = keys.map(
    (key) => `{key: ${quoted(key)}, json: string(v: json.encode(v: secrets.get(key: ${quoted(key)})))}`,
  );
  const query = `import "array"\nimport "influxdata/influxdb/secrets"\nimport "json"\narray.from(rows: [${rows.join(", ")}])`;
  const answer = await server.rows("read the secrets", query);
  return new Map(answer.map(({ key, json }) => [textOf(key), JSON.parse(textOf(json)) as string]));
}

/** The keys under which the same credential may be stored: by a script's former name, or by version 0.1. */
function formerKeys(key: string, changes: readonly Change[]): string[] {
  const renamed = changes.filter(movesState).flatMap(({ local, remote }) => {
    const prefix = `script:${local.owner}.`;
    return key.startsWith(prefix) ? `script:${remote?.owner}.${key.slice(prefix.length)}` : [];
  });
  return [...renamed, ...changes.flatMap(({ local }) => local.header.formerSecrets?.[key] ?? [])];
}

export async function planSecrets(
  server: Server,
  changes: readonly Change[],
  flags: SecretFlags,
): Promise<SecretPlan> {
  const offered = flags.secretsFrom === undefined ? new Map<string, string>() : secretsIn(flags.secretsFrom);
  const wanted = [...new Set(changes.flatMap(({ local }) => local.header.secrets))].sort();
  const stored = wanted.length ? await server.secretKeys() : new Set<string>();
  const formers = new Map(
    wanted
      .filter((key) => !stored.has(key))
      .flatMap((key) =>
        formerKeys(key, changes)
          .filter((former) => stored.has(former))
          .slice(0, 1)
          .map((former) => [key, former]),
      ),
  );
  const copied = await storedValues(server, [...new Set(formers.values())]);
  const compared = await storedValues(
    server,
    wanted.filter((key) => stored.has(key) && offered.has(key)),
  ).catch((error: unknown) => {
    if (error instanceof CommandError) return new Map<string, string>();
    throw error;
  });

  const planned = wanted.flatMap((key): SecretChange[] => {
    const [from, value] = [formers.get(key), offered.get(key)];
    if (from !== undefined && copied.has(from))
      return [{ action: "copy", key, from, value: copied.get(from)! }];
    if (value === undefined || value === compared.get(key)) return [];
    if (!stored.has(key)) return [{ action: "store", key, value }];
    return flags.updateSecrets ? [{ action: "update", key, value }] : [];
  });
  const left = wanted.filter((key) => !planned.some((change) => change.key === key));
  return {
    changes: planned,
    missing: left.filter((key) => !stored.has(key)),
    stale: left.filter((key) => compared.has(key) && compared.get(key) !== offered.get(key)),
    unchecked: left.filter((key) => stored.has(key) && !compared.has(key)),
  };
}
