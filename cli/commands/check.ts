import { defineCommand } from "../command.ts";
import { FAIL_ON_FLAG, formatFlag, OUT_FLAG, withConversionFlags } from "../config/flags.ts";
import { annotateFile, annotateScripts } from "../formats/annotation.ts";
import { githubAnnotations, junit, sarif } from "../formats/ci.ts";
import { jsonReport, reportFailure } from "../formats/json.ts";
import { convertAll, readMigration } from "../migration.ts";
import { complaintsAbout, outputFolder, planOutput } from "../output/plan.ts";
import { tellFindings } from "../terminal/diagnostics.ts";
import { counted, print, printable, printJson } from "../terminal/output.ts";
import { conclude, tellComplaints, tellVerdicts, tooLow } from "../terminal/summary.ts";

export default defineCommand({
  options: (yargs) =>
    withConversionFlags(yargs)
      .options({
        out: { ...OUT_FLAG, alias: "o" },
        format: formatFlag(["text", "json", "junit", "sarif", "github"] as const),
        "fail-on": FAIL_ON_FLAG,
        verify: {
          type: "boolean",
          describe: "Also replay each script against its tasks, and run the test files",
        },
      })
      .example("$0 check tick --out flux", "Fail if the tasks are stale, or a script does not convert")
      .example(
        "$0 check tick --out flux --fail-on approximate",
        "Fail on warnings that nobody has accepted too",
      )
      .example("$0 check tick --out flux --format github", "Annotate a pull request"),

  async run(args) {
    const migration = await readMigration(args).catch((error) => reportFailure(args.format, error));
    const out = outputFolder(migration);
    const outcomes = await convertAll(migration);
    const plan = planOutput(out, migration, outcomes);
    const files = complaintsAbout(out, plan);
    const replay = args.verify
      ? await (await import("../verify/alongside.ts")).verifyAlongside(args.paths, migration, outcomes, true)
      : undefined;
    const annotations = [
      ...annotateScripts(migration, outcomes),
      ...files.map(annotateFile),
      ...(replay?.failures ?? []),
    ];
    const hasFindings = annotations.some(({ fails }) => fails);
    const passed = !hasFindings && migration.problems.length === 0;

    tellFindings(outcomes);
    tellVerdicts(migration, outcomes);
    tellComplaints(files);
    switch (migration.config.format) {
      case "json":
        printJson({ ...jsonReport(migration, outcomes, replay?.verifications), files, passed });
        break;
      case "junit":
        print(
          junit(
            annotations,
            outcomes.map(({ conversion }) => conversion.source),
          ),
        );
        break;
      case "sarif":
        print(sarif(annotations));
        break;
      case "github":
        print(githubAnnotations(annotations));
        break;
      default:
        for (const { conversion } of tooLow(migration, outcomes))
          print(printable(`${conversion.verdict}: ${conversion.source}`));
        for (const { state, file } of files) print(printable(`${state}: ${file}`));
        print(
          passed
            ? `The check passed: ${counted(plan.length, "task is", "tasks are")} up to date.`
            : "The check failed.",
        );
    }
    return conclude(migration.problems, hasFindings);
  },
});
