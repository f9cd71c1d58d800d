/** The form of tick2flux.config.yaml. The published JSON Schema is generated from this. */
import * as z from "zod";
import { FAIL_ON } from "../../src/convert/report.ts";
import { PLACEMENTS, TEAMS_FORMATS, WEBHOOK_HANDLERS } from "../../src/estate/settings.ts";
import {
  BUCKET,
  DBRP,
  DELAY,
  ESTATE,
  HTTP_URL,
  INTERVAL,
  REDIRECT,
  TIME_ZONE,
  TOPIC,
  type ValueKind,
} from "./values.ts";

const spelled = ({ expected, read }: ValueKind<unknown>) =>
  z.string(`must be ${expected}`).refine((text) => read(text) !== undefined, `must be ${expected}`);

const text = z.string().min(1, "must not be empty");
const oneOrMany = (item: z.ZodString, expected: string) =>
  z.union([item, z.array(item)], `must be ${expected}, or a list of them`);

const url = spelled(HTTP_URL);
const from = text.optional().describe("The sender. The default is that of Kapacitor's [smtp].");
const origin = url.optional().describe("Replaces the provider's origin, as for Mailgun's EU region.");

const mail = z.discriminatedUnion(
  "service",
  [
    z.strictObject({ service: z.literal("mailgun"), domain: text, url: origin, from }),
    z.strictObject({ service: z.literal("sendgrid"), url: origin, from }),
    z.strictObject({ service: z.literal("webhook"), url, from }),
  ],
  "must name a service: mailgun, sendgrid or webhook",
);

const udf = z.strictObject({
  file: text.describe("A Flux file of imports and definitions."),
  function: text
    .optional()
    .describe("The definition that takes the piped tables. The default is the UDF's name."),
});

const acceptance = z.strictObject({
  code: text.describe("The warning's code."),
  reason: text.describe("Why it is fine."),
  scripts: oneOrMany(text, "a pattern such as alerts/*.tick")
    .optional()
    .describe("Glob patterns, from this file's folder. The default is every script."),
});

const delayOrNone = z.union([spelled(DELAY), z.literal(0)], `must be ${DELAY.expected}`);
const timing = {
  every: spelled(INTERVAL).describe("How often a stream without a window is polled. The default is 30s."),
  offset: spelled(DELAY).describe("How long a run waits for late points. The default is 15s."),
  lateness: delayOrNone.describe("How long a point may take to arrive. The default is 5m."),
  catchUp: delayOrNone.describe(
    "How far back a task goes after missed runs. The default is an hour or ten intervals.",
  ),
};
const patterns = oneOrMany(text, "a pattern such as alerts/*.tick").describe(
  "Glob patterns, from this file's folder.",
);

const dbrpKey = z.string().regex(/^.+\/.+$/, "must be named as database/policy");

export const CONFIG = z
  .strictObject({
    version: z
      .literal(1, "must be 1; a later version needs a later tick2flux")
      .describe("The version of this format."),
    estate: spelled(ESTATE).describe("Whose tasks and state these are, within an organization."),
    healthTopic: spelled(TOPIC).describe(
      "The topic that is told when a task stops working or cannot deliver.",
    ),
    out: text.describe("The folder of the converted tasks."),
    dbrp: oneOrMany(spelled(DBRP), DBRP.expected).describe(
      "The database and policy of scripts that name none.",
    ),
    vars: text.describe("A file in Kapacitor's vars format, for scripts that have none of their own."),
    ...timing,
    scripts: z
      .array(z.strictObject({ match: patterns, ...z.object(timing).partial().shape }))
      .describe("Timing for some scripts. Where several entries match, the last counts."),
    kapacitorConf: text.describe("Kapacitor's configuration file."),
    survey: text.describe("What the scripts' data looks like: a file that `tick2flux survey` wrote."),
    format: z
      .enum(["text", "json", "markdown", "junit", "sarif", "github"])
      .describe("The report's format, in the commands that have it."),
    failOn: z.enum(FAIL_ON).describe("The best verdict that gives exit code 1. The default is partial."),
    allowPartial: z.boolean().describe("Write the tasks of partial scripts too."),
    redirectAlerts: spelled(REDIRECT).describe(
      "Tell no handler: post every alert event to this URL, or nowhere.",
    ),
    redirectWrites: spelled(BUCKET).describe("Write every point to this bucket."),
    buckets: z
      .record(dbrpKey, spelled(BUCKET))
      .describe("The bucket of each database/policy that has another name."),
    stateBucket: spelled(BUCKET).describe("Where tasks keep their state. The default is _monitoring."),
    timeZone: spelled(TIME_ZONE).describe("The time zone of Kapacitor's host. The default is UTC."),
    requestTimeout: spelled(INTERVAL).describe("How long a handler's request may take. The default is 10s."),
    delivery: z
      .enum(PLACEMENTS)
      .describe(
        "Where requests are sent from: each task, or a courier for each endpoint. The default is inline.",
      ),
    retryFor: spelled(INTERVAL).describe("How long a request is tried again. The default is 1h."),
    teamsFormat: z
      .enum(TEAMS_FORMATS)
      .describe("What Teams is sent. Workflows take adaptive-card. The default is message-card."),
    relay: z.boolean().describe("Leave to `tick2flux relay` the handlers that Flux cannot serve."),
    relayHttp: z.boolean().describe("Leave the HTTP handlers to the relay too. It implies `relay`."),
    mail: mail.describe("What sends e-mail, since Flux has no SMTP."),
    webhooks: z
      .strictObject(Object.fromEntries(WEBHOOK_HANDLERS.map((kind) => [kind, url.optional()])))
      .describe("URLs that take the events of handlers which Flux cannot stand in for."),
    udfs: z.record(text, udf).describe("Flux functions that stand in for UDFs, by the UDF's name."),
    sideloads: z.record(text, text).describe("For each sideload folder on Kapacitor's host, its copy here."),
    accept: z.array(acceptance).describe("Warnings that have been reviewed."),
  })
  .partial()
  .meta({ title: "tick2flux configuration" });

export type Config = z.infer<typeof CONFIG>;

export const configJsonSchema = (): object => z.toJSONSchema(CONFIG, { target: "draft-7" });
