import { pipelineOf } from "../../src/convert/front.ts";
import { writeSurvey } from "../../src/estate/survey-file.ts";
import { readsOf } from "../../src/estate/survey-reads.ts";
import { defineCommand } from "../command.ts";
import { valued, withConversionFlags } from "../config/flags.ts";
import { readMigration } from "../migration.ts";
import { saveSurvey, surveyToReplace } from "../survey/file.ts";
import { surveyData } from "../survey/from-data.ts";
import { tell } from "../terminal/output.ts";
import { conclude } from "../terminal/summary.ts";

export default defineCommand({
  options: (yargs) =>
    withConversionFlags(yargs)
      .options({
        out: { ...valued("The file to write"), alias: "o", defaultDescription: "the survey setting" },
        data: { ...valued("Survey this file of line protocol"), demandOption: true },
      })
      .example("$0 survey tick --data export.lp --out survey.yaml", ""),

  async run(args) {
    const migration = await readMigration({ ...args, out: undefined, withoutSurvey: true });
    const file = args.out ?? migration.config.survey;
    const earlier = file === undefined ? undefined : surveyToReplace(file);
    const reads = migration.scripts
      .flatMap(({ source }) => pipelineOf(source, migration.estate, () => {}) ?? [])
      .flatMap(readsOf);
    const survey = surveyData(args.data, reads, earlier);
    if (file === undefined) process.stdout.write(writeSurvey(survey));
    else {
      saveSurvey(file, survey);
      tell(`Wrote ${file}.`);
    }
    return conclude(migration.problems, false);
  },
});
