import type { Verification } from "../../src/verify/verification.ts";
import { defineCommand } from "../command.ts";
import {
  type ConversionFlags,
  FAIL_ON_FLAG,
  flagWords,
  formatFlag,
  OUT_FLAG,
  withConversionFlags,
} from "../config/flags.ts";
import { jsonReport, reportFailure, requirements } from "../formats/json.ts";
import {
  allTasksOf,
  convertAll,
  destinationsOf,
  type Migration,
  type Outcome,
  readMigration,
} from "../migration.ts";
import { type Applied, applyPlan } from "../output/apply.ts";
import { complaintsAbout, planOutput } from "../output/plan.ts";
import { tellFindings } from "../terminal/diagnostics.ts";
import { counted, printable, printJson, tell } from "../terminal/output.ts";
import {
  conclude,
  countOf,
  shellWords,
  tellComplaints,
  tellRequirements,
  tellSteps,
  tellVerdicts,
  tooLow,
} from "../terminal/summary.ts";

function printTasks(outcomes: readonly Outcome[]): void {
  const tasks = allTasksOf(outcomes);
  const title = (path: string) => (tasks.length > 1 ? `// ==> ${JSON.stringify(path)} <==\n` : "");
  process.stdout.write(tasks.map(({ path, flux }) => title(path) + flux).join("\n"));
}

function printPlans(outcomes: readonly Outcome[]): void {
  const pages = allTasksOf(outcomes).map(
    ({ path, explanation = [["sends", ["what other tasks store for one receiver"]]] }) => {
      const rows = explanation.flatMap(([heading, lines]) =>
        lines.map((line, index) => `  ${(index ? "" : heading).padEnd(11)}${line}`),
      );
      return [path, ...rows].map(printable).join("\n");
    },
  );
  process.stdout.write(pages.map((page) => `${page}\n`).join("\n"));
}

function printReport(
  migration: Migration,
  outcomes: readonly Outcome[],
  applied: Applied | undefined,
  verifications?: readonly Verification[],
): void {
  const { out } = migration.config;
  const report = jsonReport(migration, outcomes, verifications);
  if (!applied || out === undefined) {
    const tasks = allTasksOf(outcomes);
    return printJson({ ...report, flux: Object.fromEntries(tasks.map(({ path, flux }) => [path, flux])) });
  }
  const unwritten = new Set(
    [...applied.spared, ...applied.failed].filter((file) => !file.before).map(({ path }) => path),
  );
  printJson({
    ...report,
    scripts: report.scripts.map((entry) => ({
      ...entry,
      tasks: entry.tasks.filter((path) => !unwritten.has(path)),
    })),
    errors: [...report.errors, ...applied.problems.map(({ message }) => message)],
    files: complaintsAbout(out, applied.spared),
  });
}

function tellWrites(
  out: string,
  outcomes: readonly Outcome[],
  { written, deleted, spared, failed }: Applied,
): void {
  const touched = [...written, ...spared, ...failed].filter(({ after }) => after !== undefined);
  const destinations = new Set(destinationsOf(outcomes).map(({ path }) => path));
  const fresh = allTasksOf(outcomes).length + destinations.size - touched.length;
  const forRelay = written.filter(({ path }) => destinations.has(path)).length;
  const parts = [
    `Wrote ${counted(written.length - forRelay, "task")}${forRelay ? ` and ${counted(forRelay, "relay destination")}` : ""} to ${out}`,
    fresh > 0 && `${fresh} ${fresh === 1 ? "was" : "were"} up to date`,
    deleted.length > 0 && `deleted ${counted(deleted.length, "orphan")}`,
  ];
  tell(`${parts.filter(Boolean).join("; ")}.`);
  tellComplaints(complaintsAbout(out, spared));
}

function nextSteps(
  flags: ConversionFlags,
  migration: Migration,
  outcomes: readonly Outcome[],
): (string | false)[] {
  const { out, allowPartial } = migration.config;
  const hasTasks = outcomes.some(({ tasks }) => tasks.length > 0);
  const hasOpenWarnings = outcomes.some(({ conversion }) =>
    conversion.diagnostics.some(({ severity, accepted }) => severity === "warning" && accepted === undefined),
  );
  const { kapacitorConf } = migration.config;
  const needsSecrets = outcomes.some(({ tasks }) => tasks.some(({ secrets }) => secrets.length > 0));
  const secretsFrom = kapacitorConf && needsSecrets ? ["--secrets-from", kapacitorConf] : [];
  const [failed, partial] = [countOf(outcomes, "failed"), countOf(outcomes, "partial")];
  const hasNamesakes = new Set(outcomes.map(({ script }) => script.source.id)).size < outcomes.length;
  return [
    failed > 0 && `Mend the errors above: ${counted(failed, "script gives", "scripts give")} no task.`,
    partial > 0 &&
      !allowPartial &&
      `Add --allow-partial to get what does convert of ${counted(partial, "partial script")}.`,
    hasOpenWarnings &&
      "Review each warning. To accept one, add `// tick2flux: accept CODE: REASON` to its script.",
    hasNamesakes &&
      !migration.isConfigured &&
      "Some scripts share a name. Run `tick2flux init` in a folder above them all, to keep them apart even when they are converted one by one.",
    hasTasks && out === undefined && "Add --out DIR to write the tasks to files.",
    hasTasks &&
      out !== undefined &&
      `Replay the scripts against their tasks: tick2flux verify ${shellWords([...flags.paths, ...flagWords(flags, { tasks: out })])}`,
    hasTasks &&
      out !== undefined &&
      `See what deploying would do: tick2flux deploy ${shellWords([out, ...secretsFrom])} --dry-run`,
    destinationsOf(outcomes).length > 0 &&
      (out === undefined
        ? "Some handlers are left to the relay, which reads what --out writes."
        : `Try the relay's destinations, then keep it running: tick2flux relay ${shellWords([out, ...(kapacitorConf ? ["--kapacitor-conf", kapacitorConf] : [])])} --test`),
  ];
}

export default defineCommand({
  options: (yargs) =>
    withConversionFlags(yargs)
      .options({
        out: { ...OUT_FLAG, alias: "o", defaultDescription: "print them" },
        format: formatFlag(["text", "json"] as const),
        "fail-on": FAIL_ON_FLAG,
        explain: {
          type: "boolean",
          describe: "Say what each task reads, remembers and tells, in place of its Flux",
        },
        verify: { type: "boolean", describe: "Also replay each script against its tasks" },
        template: {
          type: "string",
          requiresArg: true,
          describe: "Also export the tasks to this YAML file, for `influx apply`",
        },
        force: { type: "boolean", describe: "Overwrite generated tasks that were edited by hand" },
        prune: {
          type: "boolean",
          describe: "Delete generated tasks whose script is gone or no longer converts",
        },
      })
      .example("$0 convert cpu.tick --dbrp telegraf.autogen", "Print one script's task")
      .example("$0 convert cpu.tick --dbrp telegraf.autogen --explain", "Say what its task will do")
      .example("$0 convert /etc/kapacitor/load --out flux", "Convert a load directory")
      .example("kapacitor show cpu | $0 convert -", "Convert a task as Kapacitor shows it"),

  async run(args) {
    const migration = await readMigration(args).catch((error) => reportFailure(args.format, error));
    const { out, format } = migration.config;
    const outcomes = await convertAll(migration);
    // A script that could not be found must not cost its tasks.
    const permissions = { force: args.force, prune: args.prune && migration.problems.length === 0 };
    const applied =
      out === undefined ? undefined : applyPlan(out, planOutput(out, migration, outcomes), permissions);

    tellFindings(outcomes);
    const replay = args.verify
      ? await (await import("../verify/alongside.ts")).verifyAlongside(args.paths, migration, outcomes, false)
      : undefined;
    if (format === "json") printReport(migration, outcomes, applied, replay?.verifications);
    else if (args.explain) printPlans(outcomes);
    else if (!applied && args.template === undefined) printTasks(outcomes);
    if (args.template !== undefined)
      (await import("../deploy/template.ts")).writeTemplate(args.template, allTasksOf(outcomes));
    tellVerdicts(migration, outcomes);
    if (out !== undefined && applied) tellWrites(out, outcomes, applied);
    tellRequirements(requirements(migration, outcomes));
    const problems = [...migration.problems, ...(applied?.problems ?? [])];
    if (problems.length === 0) tellSteps(nextSteps(args, migration, outcomes));

    const isBlocked = applied?.spared.some(({ state }) => state !== "orphaned") ?? false;
    return conclude(
      problems,
      isBlocked || Boolean(replay?.failures.length) || tooLow(migration, outcomes).length > 0,
    );
  },
});
