/** Which InfluxDB to reach, and as whom: from the variables and the saved configs of the `influx` CLI. */
import { existsSync } from "node:fs";
import { homedir } from "node:os";
import { join } from "node:path";
import { parse, TomlError } from "smol-toml";
import * as z from "zod";
import { parseServerUrl } from "../connection.ts";
import { CommandError } from "../errors.ts";
import { readTextFile } from "../files/read.ts";

export interface Account {
  readonly url: URL;
  readonly token: string;
  readonly organization: { readonly org: string } | { readonly orgID: string };
  /** The name of the saved config that gave any of this. */
  readonly config?: string;
}

const SAVED = z.record(
  z.string(),
  z.object({ url: z.string(), token: z.string(), org: z.string(), active: z.boolean() }).partial(),
);
type Saved = z.infer<typeof SAVED>[string] & { readonly name: string };

const variable = (name: string): string | undefined => process.env[name]?.trim() || undefined;

function readSaved(path: string): Saved[] {
  if (!existsSync(path)) return [];
  try {
    return Object.entries(SAVED.parse(parse(readTextFile(path)))).map(([name, each]) => ({ ...each, name }));
  } catch (error) {
    if (error instanceof CommandError) throw error;
    // The parser's own message quotes the line, which may hold a token.
    const place = error instanceof TomlError ? `${path}:${error.line}` : path;
    throw new CommandError(`${place}: this is not a list of the influx CLI's configs.`);
  }
}

const isSameServer = (saved: string | undefined, host: string): boolean =>
  saved?.replace(/\/+$/, "") === host.replace(/\/+$/, "");

/** A saved token goes only to the server that it was saved for. */
function savedConfig(host: string | undefined, name: string | undefined): Saved | undefined {
  const path = variable("INFLUX_CONFIGS_PATH") ?? join(homedir(), ".influxdbv2", "configs");
  const all = readSaved(path);
  const fitting = all.filter(({ url }) => host === undefined || isSameServer(url, host));
  if (name === undefined)
    return fitting.find(({ active }) => active) ?? (fitting[1] ? undefined : fitting[0]);
  const named = fitting.find((each) => each.name === name);
  if (named) return named;
  throw all.some((each) => each.name === name)
    ? new CommandError(`The config ${name} is for another server than INFLUX_HOST.`, {
        hint: "Unset INFLUX_HOST.",
      })
    : new CommandError(`${path} has no config called ${name}.`, { hint: "`influx config list` shows them." });
}

function missing(name: string): never {
  throw new CommandError(`${name} is not set.`, {
    hint: "Set INFLUX_HOST, INFLUX_ORG and INFLUX_TOKEN, or save them with `influx config create`.",
  });
}

/** As in the `influx` CLI, a variable overrides its part of the config. */
export function findAccount(name = variable("INFLUX_ACTIVE_CONFIG")): Account {
  const [host, org, orgID, token] = ["HOST", "ORG", "ORG_ID", "TOKEN"].map((part) =>
    variable(`INFLUX_${part}`),
  );
  const saved = host && (org ?? orgID) && token && !name ? undefined : savedConfig(host, name);
  const source = host ? "INFLUX_HOST" : `The url of the config ${saved?.name}`;
  return {
    url: parseServerUrl(host ?? saved?.url ?? missing("INFLUX_HOST"), source, "http://localhost:8086"),
    organization: orgID && !org ? { orgID } : { org: org ?? (saved?.org || missing("INFLUX_ORG")) },
    token: token ?? (saved?.token || missing("INFLUX_TOKEN")),
    config: saved?.name,
  };
}
