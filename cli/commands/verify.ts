import { type WeatherName, WEATHERS } from "../../src/verify/weather.ts";
import { defineCommand } from "../command.ts";
import { formatFlag, flagWords, lastOf, valued, withConversionFlags } from "../config/flags.ts";
import { jsonReport, reportFailure } from "../formats/json.ts";
import { junitXml } from "../formats/junit.ts";
import { convertAll, readMigration } from "../migration.ts";
import { colorsFor, counted, print, printable, printJson, tell } from "../terminal/output.ts";
import { conclude, shellWords } from "../terminal/summary.ts";
import { writeReport } from "../verify/html.ts";
import { replayAll, type Verified } from "../verify/replay.ts";
import { runTestFiles, testFilesIn } from "../verify/test-files.ts";
import { anyDiffers, jsonOf, reportLines, testCaseOf, totalsOf } from "../verify/text.ts";

export default defineCommand({
  options: (yargs) =>
    withConversionFlags(yargs)
      .options({
        tasks: valued("Verify the tasks in this folder as they stand, edits included"),
        data: valued("Replay this line protocol, which may be gzipped, and not made-up data"),
        seed: {
          type: "number",
          requiresArg: true,
          describe: "Make up other data",
          default: 0,
          coerce: lastOf<number>,
        },
        weather: {
          choices: WEATHERS,
          requiresArg: true,
          describe: "Replay with a restart, failed runs, late points or receivers that fail",
          defaultDescription: "calm",
          coerce: lastOf<WeatherName>,
        },
        report: valued("Also write a self-contained HTML page"),
        format: formatFlag(["text", "json", "junit"] as const),
      })
      .example("$0 verify tick", "Convert each script in memory, and replay both on made-up data")
      .example(
        "$0 verify tick --tasks flux --report verify.html",
        "Verify the tasks on disk, and write a report",
      )
      .example("$0 verify cpu.tick --data export.lp.gz", "Replay your own points"),

  async run(args) {
    const { paths, seed, data, weather, format } = args;
    const mayBeEmpty = args.tasks !== undefined && testFilesIn(paths).length > 0;
    const migration = await readMigration({ ...args, out: args.tasks, mayBeEmpty }).catch((error) =>
      reportFailure(format, error),
    );
    const outcomes = await convertAll(migration);
    const verified = await replayAll(migration, outcomes, {
      seed,
      data,
      weather,
      onDisk: args.tasks !== undefined,
    }).catch((error) => reportFailure(format, error));
    const { results: tests, problems } = await runTestFiles(paths, migration, verified);

    if (format === "json") {
      const report = jsonReport(migration, outcomes, verified.map(jsonOf));
      printJson({ ...report, tests, errors: [...report.errors, ...problems.map(({ message }) => message)] });
    } else if (format === "junit") {
      const cases = tests.map(({ file, name, failure }) => ({
        name: `${file}: ${name}`,
        failure: failure ? { message: failure, text: failure } : undefined,
      }));
      print(junitXml("tick2flux verify", [...verified.map(testCaseOf), ...cases]));
    } else {
      const colors = colorsFor(process.stdout);
      const given = flagWords(args, { tasks: args.tasks, data, weather });
      const command = ({ outcome }: Verified): string =>
        `tick2flux verify ${shellWords([...(args.tasks ? paths : [outcome.script.origin.file]), ...given, "--seed", String(seed)])}`;
      reportLines(verified, colors, command).forEach(print);
      for (const { file, name, failure } of tests)
        print(
          `${failure ? colors.red("failed ") : colors.green("passed ")} ${printable(`${file}: ${name}${failure ? `\n        ${failure}` : ""}`)}`,
        );
    }
    const failures = tests.filter(({ failure }) => failure).length;
    tell(
      `${totalsOf(verified)}${tests.length ? ` Ran ${counted(tests.length, "test")}: ${failures} failed.` : ""}`,
    );
    if (args.report !== undefined) {
      writeReport(args.report, verified);
      tell(`Wrote the report to ${args.report}.`);
    }
    return conclude([...migration.problems, ...problems], anyDiffers(verified) || failures > 0);
  },
});
