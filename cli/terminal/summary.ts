/** The last words of a converting command: what came out, and what needs a person first. */
import { failsOn, type Requirements } from "../../src/convert/report.ts";
import { type Verdict, VERDICTS } from "../../src/diagnostics/diagnostic.ts";
import { unheardAlerts } from "../audit/unheard.ts";
import { type CommandError, EXIT, type ExitCode } from "../errors.ts";
import type { Migration, Outcome } from "../migration.ts";
import type { Complaint } from "../output/plan.ts";
import {
  type Colors,
  colorsFor,
  counted,
  listed,
  MOST_LISTED,
  printable,
  printError,
  tell,
} from "./output.ts";

const paintVerdict = (verdict: Verdict, colors: Colors): ((text: string) => string) =>
  ({ exact: colors.green, approximate: colors.yellow, partial: colors.magenta, failed: colors.red })[verdict];

export const countOf = (outcomes: readonly Outcome[], verdict: Verdict): number =>
  outcomes.filter(({ conversion }) => conversion.verdict === verdict).length;

/** As a shell needs it, for a command that we suggest. */
export const shellWords = (words: readonly string[]): string =>
  words.map((word) => (/^[\w./:@=+-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`)).join(" ");

export function tellVerdicts({ idleTemplates }: Migration, outcomes: readonly Outcome[]): void {
  const colors = colorsFor(process.stderr);
  const unheard = unheardAlerts(outcomes);
  if (unheard.length > 0) {
    tell(colors.bold(colors.red(`${counted(unheard.length, "alert")} would no longer reach anybody:`)));
    tell(`  ${listed(unheard.map(({ place }) => place))}`);
    tell(
      "Give them a way to a person with --relay, or with `mail` or `webhooks` in tick2flux.config.yaml.\n",
    );
  }
  const shares = VERDICTS.filter((verdict) => countOf(outcomes, verdict) > 0).map((verdict) =>
    paintVerdict(verdict, colors)(`${countOf(outcomes, verdict)} ${verdict}`),
  );
  tell(`${colors.bold(counted(outcomes.length, "script"))}: ${shares.join(", ")}.`);
  if (idleTemplates.length > 0) tell(`Left out, as no task uses them: ${listed(idleTemplates)}.`);
}

export function tellRequirements({ buckets, stateBucket, secrets }: Requirements): void {
  const all = stateBucket === "_monitoring" ? buckets : [...new Set([...buckets, stateBucket])];
  if (all.length > 0) tell(`Buckets needed: ${listed(all)}.`);
  if (secrets.length > 0) tell(`Secrets needed: ${listed(secrets)}.`);
}

/** Each hint is given once, below the files that it is for. */
export function tellComplaints(complaints: readonly Complaint[]): void {
  const { cyan } = colorsFor(process.stderr);
  for (const hint of new Set(complaints.map((complaint) => complaint.hint))) {
    for (const { message } of complaints.filter((complaint) => complaint.hint === hint))
      tell(printable(message));
    tell(`  ${cyan("hint")}: ${hint}`);
  }
}

export function tellSteps(steps: readonly (string | false)[]): void {
  const { bold } = colorsFor(process.stderr);
  const given = steps.filter((step) => step !== false);
  if (given.length > 0)
    tell(`\n${bold("Next:")}\n${given.map((step) => `  - ${printable(step)}`).join("\n")}`);
}

export const tooLow = ({ config }: Migration, outcomes: readonly Outcome[]): Outcome[] =>
  outcomes.filter(({ conversion }) => failsOn(conversion, config.failOn ?? "partial"));

/** Shows the problems, and gives the exit code. */
export function conclude(problems: readonly CommandError[], hasFindings: boolean): ExitCode {
  for (const problem of problems.slice(0, MOST_LISTED)) printError(problem);
  if (problems.length > MOST_LISTED) tell(`… and ${counted(problems.length - MOST_LISTED, "more error")}.`);
  return problems.length > 0 ? EXIT.badInput : hasFindings ? EXIT.findings : EXIT.fine;
}
