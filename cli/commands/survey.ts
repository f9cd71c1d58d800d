import { writeSurvey } from "../../src/estate/survey-file.ts";
import type { Survey } from "../../src/estate/survey.ts";
import { defineCommand } from "../command.ts";
import { durationFlag, valued, withConversionFlags } from "../config/flags.ts";
import { DELAY, INTERVAL } from "../config/values.ts";
import { TLS_OPTIONS, tlsOf } from "../connection.ts";
import { Server } from "../deploy/server.ts";
import { CommandError } from "../errors.ts";
import { readMigration } from "../migration.ts";
import { driftOf } from "../survey/check.ts";
import { loadSurvey, saveSurvey, surveyToReplace } from "../survey/file.ts";
import { surveyData } from "../survey/from-data.ts";
import { surveyServer } from "../survey/from-server.ts";
import { tellSurvey } from "../survey/summary.ts";
import { wantedBy } from "../survey/wanted.ts";
import { sameConversion } from "../terminal/hints.ts";
import { counted, print, printable, tell } from "../terminal/output.ts";
import { conclude, tellSteps } from "../terminal/summary.ts";

/** Whether they disagree. */
function printDrift(file: string, filed: Survey, found: Survey): boolean {
  const { disagreements, news } = driftOf(filed, found);
  for (const line of disagreements) print(printable(line));
  for (const line of news) tell(printable(`note: ${line}`));
  if (disagreements.length === 0) tell(`The data agrees with ${file}.`);
  else {
    tell(`The data disagrees with ${file} in ${counted(disagreements.length, "way")}.`);
    tellSteps(["Run this again without --check, then convert and deploy."]);
  }
  return disagreements.length > 0;
}

export default defineCommand({
  options: (yargs) =>
    withConversionFlags(yargs)
      .options({
        out: { ...valued("The file to write"), alias: "o", defaultDescription: "--survey, or else print it" },
        data: valued("Survey this file of line protocol, and not the server"),
        since: { ...valued("How far back data counts"), defaultDescription: "24h", conflicts: "data" },
        watch: {
          ...valued("How long to watch how late points arrive"),
          defaultDescription: "30s, or 0s with --check",
          conflicts: "data",
        },
        check: { type: "boolean", describe: "Write nothing, and exit with 1 if the file no longer holds" },
        ...TLS_OPTIONS,
      })
      .epilogue("It only reads, from the server that INFLUX_HOST, INFLUX_ORG and INFLUX_TOKEN name.")
      .example("$0 survey tick --out survey.yaml", "Ask the server")
      .example("$0 survey tick --out survey.yaml --data export.lp", "Read an export")
      .example("$0 survey tick --survey survey.yaml --check", "See whether the server still agrees"),

  async run(args) {
    const since = durationFlag("since", INTERVAL, args.since ?? "24h");
    const watch = durationFlag("watch", DELAY, args.watch ?? (args.check ? "0s" : "30s"));
    if (args.out === "") throw new CommandError("--out must name a file.");
    const migration = await readMigration({ ...args, out: undefined, withoutSurvey: true });
    const { config, estate, problems } = migration;
    const file = args.out ?? config.survey;
    if (args.check && file === undefined)
      throw new CommandError("--check needs a file: name it with --survey.");
    const earlier = file === undefined ? undefined : args.check ? loadSurvey(file) : surveyToReplace(file);

    const wanted = wantedBy(migration);
    const asking = { buckets: estate.settings.buckets, since, watch, earlier };
    const survey =
      args.data === undefined
        ? await surveyServer(await Server.connect(tlsOf(args)), wanted, asking)
        : surveyData(args.data, wanted.reads, earlier);
    if (args.check) return conclude(problems, printDrift(file!, earlier!, survey));

    tellSurvey(survey, wanted, estate);
    if (file === undefined) process.stdout.write(writeSurvey(survey));
    else {
      saveSurvey(file, survey);
      tell(`Wrote ${file}.`);
      const flags = { ...args, survey: file === config.survey ? args.survey : file };
      tellSteps([`See what the move needs: ${sameConversion("audit", flags)}`]);
    }
    return conclude(problems, false);
  },
});
