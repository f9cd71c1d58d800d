/** The audit in words, apart from how text and Markdown lay it out. */
import { VERDICTS } from "../../src/diagnostics/diagnostic.ts";
import { grouped } from "../../src/estate/grouped.ts";
import { counted, listed } from "../terminal/output.ts";
import type { Section } from "../terminal/sections.ts";
import type { Audit, Obstacle } from "./audit.ts";
import { sum } from "./load.ts";
import type { Silence } from "./unheard.ts";

type Again = (command: "survey" | "convert", out: string) => string;

const MOST_ROWS = 10;
const COSTLIEST = 5;

const withRows = (section: Section): Section[] => ((section.table?.length ?? 0) > 1 ? [section] : []);

const obstacleTable = (obstacles: readonly Obstacle[]): string[][] => [
  ["Scripts", "Code", "For example"],
  ...obstacles.map(({ scripts, code, example }) => [String(scripts.length), code, example]),
];

/** A finding that is repeated has one row, and the commonest come first. */
function silenceSection(title: string, silences: readonly Silence[], heading = "What is lost"): Section[] {
  const alike = [...grouped(silences, ({ message }) => message)].sort((a, b) => b[1].length - a[1].length);
  const rows = alike
    .slice(0, MOST_ROWS)
    .map(([message, [first, ...more]]) => [
      first!.place + (more.length > 0 ? ` and ${more.length} more` : ""),
      message,
    ]);
  const left = alike.slice(MOST_ROWS).flatMap(([, each]) => each).length;
  return withRows({
    title,
    table: [["Place", heading], ...rows],
    items: left > 0 ? [`${left} more, which --format json lists.`] : [],
  });
}

function setUp({ requires: { buckets, stateBucket, secrets }, mail, needsRelay: relay }: Audit): string[][] {
  const senders = counted(mail.scripts.length, "script");
  const mailer =
    mail.service ??
    (relay.enabled ? "tick2flux relay" : "none yet: set `relay` or `mail` in tick2flux.config.yaml");
  const needing = `${counted(relay.scripts.length, "script needs", "scripts need")} \`tick2flux relay\`${relay.enabled ? "" : ": add --relay"}`;
  return [
    ["What", "Name"],
    ...buckets.map((bucket) => ["bucket", bucket]),
    ...(stateBucket === "_monitoring" ? [] : [["state bucket", stateBucket]]),
    ...secrets.map((secret) => ["secret", secret]),
    ...(mail.scripts.length > 0 ? [["mail service", `${mailer} (for ${senders})`]] : []),
    ...(relay.scripts.length > 0 ? [["relay", needing]] : []),
  ];
}

function inputsLead({ kapacitorOnlyInputs: inputs }: Audit): string {
  if (!inputs) return "Unknown. Add --kapacitor-conf to look for scrapers, UDP and other listeners.";
  if (inputs.length === 0) return "None: Kapacitor has no scraper or listener of its own.";
  return `Tasks read only what InfluxDB has stored. Send the data of these there too, as with Telegraf: ${inputs.join(", ")}.`;
}

function loadSection({ tasks, inactiveTasks, runsPerMinute, estimate }: Audit["load"]): Section {
  const title = "Load on InfluxDB";
  const inactive = inactiveTasks > 0 ? ` (${inactiveTasks} inactive)` : "";
  const runs = `${counted(tasks, "task")}${inactive}, ${counted(runsPerMinute, "run")} per minute.`;
  if (!estimate) return { title, lead: `${runs} Add --survey for an estimate of their cost.` };
  const { valuesPerMinute, cpuSecondsPerMinute, scripts, uncounted } = estimate;
  const rows = scripts
    .slice(0, COSTLIEST)
    .map((each) => [
      each.script,
      `${Math.round((100 * each.cpuSecondsPerMinute) / sum(scripts.map((all) => all.cpuSecondsPerMinute)))}%`,
      ...[each.runsPerMinute, each.valuesPerMinute].map(String),
      each.advice,
    ]);
  return {
    title,
    lead: `${runs} They read about ${valuesPerMinute} values and take roughly ${cpuSecondsPerMinute} CPU seconds a minute.`,
    table:
      rows.length > 0
        ? [["Costliest", "Share", "Runs/min", "Values/min", "What to change"], ...rows]
        : undefined,
    items:
      uncounted.length > 0
        ? [
            `The survey has no count of what these read, so only their runs are in this: ${listed(uncounted)}.`,
          ]
        : [],
  };
}

/** `again` spells a command with the audit's own inputs and flags. */
function nextSteps({ blockers, unheardAlerts, load }: Audit, again: Again): string[] {
  const steps = [
    unheardAlerts.length > 0 &&
      "Run `tick2flux init`, and set `relay`, `mail` or `webhooks` there so that every alert reaches somebody.",
    !load.estimate && `Learn what the data looks like: ${again("survey", "survey.yaml")}`,
    blockers.length > 0
      ? `See each error in its place, and mend the commonest first: ${again("convert", "flux")}`
      : `Write the tasks: ${again("convert", "flux")}`,
  ];
  return steps.filter((step) => step !== false);
}

export function sectionsOf(audit: Audit, again: Again): Section[] {
  const shares = VERDICTS.map((verdict) => {
    const { scripts, percent } = audit.verdicts[verdict];
    return [verdict, String(scripts), `${percent.toFixed(1)}%`];
  });
  return [
    {
      title: `Verdicts of ${counted(audit.scripts.length, "script")}`,
      table: [["Verdict", "Scripts", "Share"], ...shares],
    },
    ...silenceSection("Alerts that would reach nobody", audit.unheardAlerts),
    ...withRows({ title: "What blocks the most scripts", table: obstacleTable(audit.blockers) }),
    ...withRows({ title: "What would differ", table: obstacleTable(audit.caveats) }),
    ...silenceSection("Who would no longer be told", audit.lostHandlers),
    ...silenceSection("Data to check", audit.missingData, "What to check"),
    ...withRows({ title: "To set up", table: setUp(audit) }),
    { title: "Data that reaches only Kapacitor", lead: inputsLead(audit) },
    loadSection(audit.load),
    { title: "Next", items: nextSteps(audit, again) },
  ];
}
