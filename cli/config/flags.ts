/** The flags of every command that converts. Each overrides the configuration's setting of the same name. */
import type { Argv } from "yargs";
import { FAIL_ON, type FailOn } from "../../src/convert/report.ts";
import { PLACEMENTS } from "../../src/estate/settings.ts";
import { CommandError } from "../errors.ts";
import type { Config } from "./schema.ts";
import { BUCKET, DBRP, DELAY, ESTATE, INTERVAL, REDIRECT, TOPIC, type ValueKind } from "./values.ts";

export interface ConversionFlags {
  readonly paths: readonly string[];
  readonly config?: string;
  readonly estate?: string;
  readonly healthTopic?: string;
  readonly id?: string;
  readonly dbrp?: readonly string[];
  readonly vars?: string;
  readonly every?: string;
  readonly offset?: string;
  readonly lateness?: string;
  readonly catchUp?: string;
  readonly kapacitorConf?: string;
  readonly survey?: string;
  readonly redirectAlerts?: string;
  readonly redirectWrites?: string;
  readonly delivery?: Config["delivery"];
  readonly relay?: boolean;
  readonly relayHttp?: boolean;
  readonly allowPartial?: boolean;
  readonly out?: string;
  readonly failOn?: FailOn;
  readonly format?: Config["format"];
}

/** Of a flag that is given twice, the last counts. */
export const lastOf = <Value>(given: Value | Value[]): Value => [given].flat().at(-1) as Value;

interface ValuedFlag {
  readonly type: "string";
  readonly requiresArg: true;
  readonly describe: string;
  readonly coerce: (given: string | string[]) => string;
}

export const valued = (describe: string): ValuedFlag => ({
  type: "string",
  requiresArg: true,
  describe,
  coerce: lastOf,
});

export const OUT_FLAG = valued("The folder of the converted tasks");

export const FAIL_ON_FLAG = {
  describe: "Exit with 1 for this verdict or a worse one",
  choices: FAIL_ON,
  defaultDescription: "partial",
  requiresArg: true,
  coerce: lastOf<FailOn>,
} as const;

export function formatFlag<Format extends string>(
  choices: readonly Format[],
): {
  describe: string;
  choices: readonly Format[];
  defaultDescription: string;
  coerce: (given: Format) => Format;
} {
  return { describe: "The report's format", choices, defaultDescription: "text", coerce: lastOf };
}

const CONVERSION_FLAGS = {
  config: { ...valued("The configuration file"), defaultDescription: "the nearest tick2flux.config.yaml" },
  estate: valued("Whose tasks and state these are, within an organization"),
  dbrp: { type: "string", array: true, requiresArg: true, describe: "db.rp, for scripts that name none" },
  vars: valued("A file in Kapacitor's vars format, in place of NAME.vars.json"),
  id: valued("The id of a single script, in place of its file's stem"),
  every: { ...valued("How often a stream without a window is polled"), defaultDescription: "30s" },
  offset: { ...valued("How long a run waits for late points"), defaultDescription: "15s" },
  lateness: { ...valued("How long a point may take to arrive"), defaultDescription: "5m" },
  "catch-up": {
    ...valued("How far back a task goes after missed runs"),
    defaultDescription: "1h, or ten intervals",
  },
  "health-topic": valued("Raise an alert in this topic when a task stops working or cannot deliver"),
  "kapacitor-conf": valued("Kapacitor's configuration, for its services and defaults"),
  survey: valued("What the data looks like: a file that `survey` wrote"),
  "redirect-alerts": valued("Tell no handler: post every alert event to this URL, or `nowhere`"),
  "redirect-writes": valued("Write every point to this bucket"),
  delivery: {
    describe: "Where requests are sent from",
    choices: PLACEMENTS,
    defaultDescription: "inline",
    requiresArg: true,
    coerce: lastOf<Config["delivery"]>,
  },
  relay: { type: "boolean", describe: "Leave to `tick2flux relay` the handlers that Flux cannot serve" },
  "relay-http": { type: "boolean", describe: "Leave the HTTP handlers to the relay too" },
  "allow-partial": { type: "boolean", describe: "Keep the tasks of scripts that convert only in part" },
} as const;

export function withConversionFlags(
  yargs: Argv,
  defaultPaths?: string[],
): Argv<Omit<ConversionFlags, "out" | "failOn" | "format">> {
  return yargs
    .positional("paths", {
      type: "string",
      array: true,
      demandOption: true,
      default: defaultPaths,
      describe: "Scripts, folders, load directories, or - for standard input",
    })
    .options(CONVERSION_FLAGS)
    .group(Object.keys(CONVERSION_FLAGS), "Conversion:");
}

/** The words that give another command the same conversion, and `more` flags. */
export function flagWords(
  flags: ConversionFlags,
  more: Readonly<Record<string, string | undefined>>,
): string[] {
  const { config, dbrp, vars, id, every, offset, redirectAlerts } = flags;
  const given = {
    ...more,
    ...{ config, dbrp, vars, id, every, offset },
    lateness: flags.lateness,
    "catch-up": flags.catchUp,
    estate: flags.estate,
    "health-topic": flags.healthTopic,
    delivery: flags.delivery,
    "kapacitor-conf": flags.kapacitorConf,
    survey: flags.survey,
    // The rest of the URL may hold a credential, and a replay sends nothing to it.
    "redirect-alerts":
      redirectAlerts && URL.canParse(redirectAlerts) ? new URL(redirectAlerts).origin : redirectAlerts,
    "redirect-writes": flags.redirectWrites,
  };
  const words = Object.entries(given).flatMap(([name, values]) =>
    [values ?? []].flat().flatMap((value) => [`--${name}`, value]),
  );
  const switches = { relay: flags.relay, "relay-http": flags.relayHttp, "allow-partial": flags.allowPartial };
  const switched = Object.entries(switches).flatMap(([name, on]) =>
    on === undefined ? [] : [`--${on ? "" : "no-"}${name}`],
  );
  return [...words, ...switched];
}

export function checked<Text extends string | undefined>(
  flag: string,
  kind: ValueKind<unknown>,
  text: Text,
): Text {
  if (text === undefined || kind.read(text) !== undefined) return text;
  throw new CommandError(`--${flag} must be ${kind.expected}.`);
}

export const durationFlag = (flag: string, kind: ValueKind<bigint>, text: string): bigint =>
  kind.read(checked(flag, kind, text)) ?? 0n;

export function overriddenBy(flags: ConversionFlags, config: Config): Config {
  const { kapacitorConf, allowPartial, out, failOn, format } = flags;
  if (out === "") throw new CommandError("--out must name a folder.");
  const given: Config = {
    dbrp: flags.dbrp?.map((dbrp) => checked("dbrp", DBRP, dbrp)),
    estate: checked("estate", ESTATE, flags.estate),
    healthTopic: checked("health-topic", TOPIC, flags.healthTopic),
    every: checked("every", INTERVAL, flags.every),
    offset: checked("offset", DELAY, flags.offset),
    lateness: checked("lateness", DELAY, flags.lateness),
    catchUp: checked("catch-up", DELAY, flags.catchUp),
    survey: flags.survey,
    redirectAlerts: checked("redirect-alerts", REDIRECT, flags.redirectAlerts),
    redirectWrites: checked("redirect-writes", BUCKET, flags.redirectWrites),
    delivery: flags.delivery,
    relay: flags.relay,
    relayHttp: flags.relayHttp,
    ...{ kapacitorConf, allowPartial, out, failOn, format },
  };
  return {
    ...config,
    ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined)),
  };
}
