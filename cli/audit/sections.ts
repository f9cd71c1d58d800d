/** The audit in words, apart from how text and Markdown lay it out. */
import { VERDICTS } from "../../src/diagnostics/diagnostic.ts";
import { counted } from "../terminal/output.ts";
import type { Section } from "../terminal/sections.ts";
import type { Audit, Obstacle } from "./audit.ts";
import type { Silence } from "./unheard.ts";

const withRows = (section: Section): Section[] => ((section.table?.length ?? 0) > 1 ? [section] : []);

const obstacleTable = (obstacles: readonly Obstacle[]): string[][] => [
  ["Scripts", "Code", "For example"],
  ...obstacles.map(({ scripts, code, example }) => [String(scripts.length), code, example]),
];

const silenceTable = (silences: readonly Silence[]): string[][] => [
  ["Place", "What is lost"],
  ...silences.map(({ place, message }) => [place, message]),
];

function setUp({ requires: { buckets, stateBucket, secrets }, mail }: Audit): string[][] {
  const senders = counted(mail.scripts.length, "script");
  const relay = mail.service ?? "none yet: set `mail` in tick2flux.config.yaml";
  return [
    ["What", "Name"],
    ...buckets.map((bucket) => ["bucket", bucket]),
    ...(stateBucket === "_monitoring" ? [] : [["state bucket", stateBucket]]),
    ...secrets.map((secret) => ["secret", secret]),
    ...(mail.scripts.length > 0 ? [["mail relay", `${relay} (for ${senders})`]] : []),
  ];
}

function inputsLead({ kapacitorOnlyInputs: inputs }: Audit): string {
  if (!inputs) return "Unknown. Add --kapacitor-conf to look for scrapers, UDP and other listeners.";
  if (inputs.length === 0) return "None: Kapacitor has no scraper or listener of its own.";
  return `Tasks read only what InfluxDB has stored. Send the data of these there too, as with Telegraf: ${inputs.join(", ")}.`;
}

function nextStep({ blockers, unheardAlerts }: Audit): string {
  if (unheardAlerts.length > 0) {
    return "Run `tick2flux init`, and set `mail` or `webhooks` there so that every alert reaches somebody.";
  }
  return blockers.length > 0
    ? "Run `tick2flux convert` to see each error in its place, and mend the commonest first."
    : "Run `tick2flux convert` with --out, then `tick2flux verify`.";
}

export function sectionsOf(audit: Audit): Section[] {
  const { tasks, inactiveTasks, runsPerMinute } = audit.load;
  const shares = VERDICTS.map((verdict) => {
    const { scripts, percent } = audit.verdicts[verdict];
    return [verdict, String(scripts), `${percent.toFixed(1)}%`];
  });
  const inactive = inactiveTasks > 0 ? ` (${inactiveTasks} inactive)` : "";
  return [
    {
      title: `Verdicts of ${counted(audit.scripts.length, "script")}`,
      table: [["Verdict", "Scripts", "Share"], ...shares],
    },
    ...withRows({ title: "Alerts that would reach nobody", table: silenceTable(audit.unheardAlerts) }),
    ...withRows({ title: "What blocks the most scripts", table: obstacleTable(audit.blockers) }),
    ...withRows({ title: "What would differ", table: obstacleTable(audit.caveats) }),
    ...withRows({ title: "Who would no longer be told", table: silenceTable(audit.lostHandlers) }),
    ...withRows({ title: "To set up", table: setUp(audit) }),
    { title: "Data that reaches only Kapacitor", lead: inputsLead(audit) },
    {
      title: "Load on InfluxDB",
      lead: `${counted(tasks, "task")}${inactive}, ${counted(runsPerMinute, "run")} per minute.`,
    },
    { title: "Next", lead: nextStep(audit) },
  ];
}
