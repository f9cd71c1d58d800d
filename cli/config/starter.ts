/** The configuration that `init` writes. A setting that it has to guess is commented out, ready to be filled in. */
import { stringify } from "yaml";
import { sortedSet } from "../../src/convert/paths.ts";
import { NOWHERE, WEBHOOK_HANDLERS } from "../../src/estate/settings.ts";
import type { Outcome } from "../migration.ts";
import { counted } from "../terminal/output.ts";
import type { Config } from "./schema.ts";

export const SURVEY_NAME = "survey.yaml";

interface Entry {
  readonly about: string;
  /** What it might be. */
  readonly examples: Config;
}

const commented = (text: string): string => text.trimEnd().replace(/^/gm, "# ");
const yaml = (settings: object): string => stringify(settings, { lineWidth: 0 }).trimEnd();
const tableOf = <Value>(keys: readonly string[], value: (key: string) => Value) =>
  Object.fromEntries(keys.map((key) => [key, value(key)]));

function entriesFor(outcomes: readonly Outcome[]): Entry[] {
  const conversions = outcomes.map(({ conversion }) => conversion);
  const using = (kind: string) =>
    conversions.filter(({ uses }) => uses.handlers.includes(kind.toLowerCase())).length;
  const concern = (scripts: number) =>
    scripts > 0 ? `\nThis concerns ${counted(scripts, "script")} here.` : "";
  const orElse = (found: string[], example: string) => (found.length > 0 ? sortedSet(found) : [example]);
  const tasks = conversions.flatMap((conversion) => conversion.tasks);
  const buckets = tasks
    .flatMap(({ reads, writes }) => [...reads, ...writes])
    .filter((name) => name.includes("/"));
  const hooked = WEBHOOK_HANDLERS.filter(using);
  const udfs = conversions.flatMap(({ uses }) => uses.udfs);
  const warnings = conversions
    .flatMap(({ diagnostics }) => diagnostics)
    .filter((each) => each.severity === "warning");
  return [
    {
      about:
        "Whose tasks and state these are. It must differ from that of every other estate in the organization.",
      examples: { estate: "payments" },
    },
    { about: "Where the tasks go.", examples: { out: "flux" } },
    {
      about: "The database and retention policy of scripts that name none.",
      examples: { dbrp: "telegraf.autogen" },
    },
    { about: "Vars for scripts that have no NAME.vars.json.", examples: { vars: "vars.json" } },
    {
      about: "Kapacitor's configuration, for its services and defaults.",
      examples: { kapacitorConf: "kapacitor.conf" },
    },
    {
      about:
        "What the data looks like, as `tick2flux survey` records it. Tasks are shorter and cheaper with it.",
      examples: { survey: SURVEY_NAME },
    },
    {
      about: "Couriers are tasks that each serve one endpoint, so that a slow receiver holds up no alert.",
      examples: { delivery: "couriers" },
    },
    {
      about:
        "How often a stream without a window is polled, and how long each run waits for late points.\nAn offset here is used in place of those that a survey would choose.",
      examples: { every: "30s", offset: "15s" },
    },
    {
      about: "A database and policy become the bucket db/rp. Name here those that do not.",
      examples: { buckets: tableOf(orElse(buckets, "telegraf/autogen"), (name) => name) },
    },
    {
      about:
        "Where tasks remember open alerts. One that runs weekly needs more than _monitoring's seven days.",
      examples: { stateBucket: "_monitoring" },
    },
    {
      about: `The time zone of Kapacitor's host.${concern(conversions.filter(({ uses }) => uses.cron).length)}`,
      examples: { timeZone: "UTC" },
    },
    {
      about: `\`tick2flux relay\` serves the handlers that Flux cannot, such as e-mail, exec and log.${concern(conversions.filter(({ uses }) => uses.relay).length)}`,
      examples: { relay: true },
    },
    {
      about: `Without the relay, e-mail goes through mailgun, sendgrid or a webhook.${concern(using("smtp"))}`,
      examples: { mail: { service: "mailgun", domain: "mg.example.com", from: "alerts@example.com" } },
    },
    {
      about: `Without the relay, its other handlers can post their events to a URL.${concern(conversions.filter(({ uses }) => hooked.some((kind) => uses.handlers.includes(kind.toLowerCase()))).length)}`,
      examples: { webhooks: tableOf(orElse(hooked, "exec"), (kind) => `https://relay.example.com/${kind}`) },
    },
    {
      about: "The topic whose handlers are told when a task stops working, or an event cannot be delivered.",
      examples: { healthTopic: "ops" },
    },
    {
      about: "Flux functions that stand in for UDFs.",
      examples: { udfs: tableOf(orElse(udfs, "anomaly"), (name) => ({ file: `udfs/${name}.flux` })) },
    },
    {
      about: "Warnings that have been reviewed. Without `scripts`, an entry covers every script.",
      examples: {
        accept: orElse(
          warnings.map(({ code }) => code),
          "http-out",
        ).map((code) => ({ code, reason: "…" })),
      },
    },
    {
      about: "For running beside Kapacitor: tell nobody, or only a URL, and write only to this bucket.",
      examples: { redirectAlerts: NOWHERE, redirectWrites: "trial" },
    },
    {
      about: "Which verdicts fail a run, and whether partial scripts get tasks.",
      examples: { failOn: "partial", allowPartial: false },
    },
  ];
}

/** The settings in `known` are in force. */
export function starterConfig(known: Config, outcomes: readonly Outcome[]): string {
  const entries = entriesFor(outcomes).map(({ about, examples }) => {
    const settings = Object.entries(examples).map(([name, example]) => {
      const value = known[name as keyof Config];
      return value === undefined ? commented(yaml({ [name]: example })) : yaml({ [name]: value });
    });
    return [about.replace(/^/gm, "## "), ...settings].join("\n");
  });
  const covered = entriesFor(outcomes).flatMap(({ examples }) => Object.keys(examples));
  const others = Object.entries(known).filter(
    ([name, value]) => value !== undefined && !covered.includes(name),
  );
  if (others.length > 0) entries.push(yaml(Object.fromEntries(others)));
  const opening = [
    "## Settings for tick2flux. Paths are from this file's folder, and flags override what is here.",
    "## A script's path from here also names its stored state, so keep this file where it is.",
    "version: 1",
  ];
  return `${[opening.join("\n"), ...entries].join("\n\n")}\n`;
}
