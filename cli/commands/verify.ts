import { type WeatherName, WEATHERS } from "../../src/verify/weather.ts";
import { defineCommand } from "../command.ts";
import { formatFlag, flagWords, lastOf, valued, withConversionFlags } from "../config/flags.ts";
import { INTERVAL } from "../config/values.ts";
import { TLS_OPTIONS, tlsOf } from "../connection.ts";
import { CommandError } from "../errors.ts";
import { PRECISION_FLAG } from "../files/data.ts";
import { jsonReport, reportFailure } from "../formats/json.ts";
import { junitXml } from "../formats/junit.ts";
import { convertAll, readMigration } from "../migration.ts";
import { colorsFor, counted, print, printable, printJson, tell } from "../terminal/output.ts";
import { conclude, shellWords } from "../terminal/summary.ts";
import type { DataFlags } from "../verify/data.ts";
import { writeReport } from "../verify/html.ts";
import { replayAll, type Verified } from "../verify/replay.ts";
import { runTestFiles, testFilesIn } from "../verify/test-files.ts";
import { fails, jsonOf, reportLines, testCaseOf, totalsOf } from "../verify/text.ts";

interface HistoryFlags {
  readonly since?: string;
  readonly maxPoints: number;
  readonly caCert?: string;
  readonly skipVerify?: boolean;
}

async function historyOf({ since, maxPoints, ...tls }: HistoryFlags): Promise<DataFlags["history"]> {
  if (since === undefined) return undefined;
  const length = INTERVAL.read(since);
  if (length === undefined) throw new CommandError(`--since must be ${INTERVAL.expected}.`);
  if (!Number.isSafeInteger(maxPoints) || maxPoints < 1)
    throw new CommandError("--max-points takes a whole number, from 1.");
  const { Server } = await import("../deploy/server.ts");
  return { server: await Server.connect(tlsOf(tls)), length, mostValues: maxPoints };
}

export default defineCommand({
  options: (yargs) =>
    withConversionFlags(yargs)
      .options({
        tasks: valued("Verify the tasks in this folder as they stand, edits included"),
        data: valued("Replay this line protocol, which may be gzipped, and not made-up data"),
        precision: PRECISION_FLAG,
        since: valued("Replay the server's own points of this long, such as 24h"),
        "max-points": {
          type: "number",
          requiresArg: true,
          describe: "With --since, the most to read for a script. Each field of a point counts",
          default: 1_000_000,
          coerce: lastOf<number>,
        },
        ...TLS_OPTIONS,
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
      .conflicts("data", "since")
      .example("$0 verify tick", "Convert each script in memory, and replay both on made-up data")
      .example(
        "$0 verify tick --tasks flux --report verify.html",
        "Verify the tasks on disk, and write a report",
      )
      .example("$0 verify cpu.tick --data export.lp.gz", "Replay your own points")
      .example("$0 verify tick --since 24h", "Replay the last day from the server in INFLUX_HOST")
      .example("$0 verify tick --weather restart", "Replay with a restart of InfluxDB"),

  async run(args) {
    const { paths, seed, data, precision, since, weather, format } = args;
    const mayBeEmpty = args.tasks !== undefined && testFilesIn(paths).length > 0;
    const migration = await readMigration({ ...args, out: args.tasks, mayBeEmpty }).catch((error) =>
      reportFailure(format, error),
    );
    const outcomes = await convertAll(migration);
    const problems: CommandError[] = [];
    const flags = { seed, data, precision, weather, onDisk: args.tasks !== undefined };
    const onProblem = (problem: CommandError): void => void problems.push(problem);
    const verified = await historyOf(args)
      .then((history) => replayAll(migration, outcomes, { ...flags, history, onProblem }))
      .catch((error) => reportFailure(format, error));
    const { results: tests, problems: unreadable } = await runTestFiles(paths, migration, verified);
    problems.push(...unreadable);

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
      const given = flagWords(args, { tasks: args.tasks, data, precision, since, weather });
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
    return conclude([...migration.problems, ...problems], verified.some(fails) || failures > 0);
  },
});
