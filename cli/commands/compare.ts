import { defineCommand } from "../command.ts";
import { Comparer } from "../compare/comparison.ts";
import { checkReport, writeReport } from "../compare/html.ts";
import { readKapacitorTasks } from "../compare/kapacitor.ts";
import { sectionsOf } from "../compare/sections.ts";
import { subjectsOf } from "../compare/subjects.ts";
import { observe } from "../compare/watch.ts";
import { durationFlag, formatFlag, valued } from "../config/flags.ts";
import { DELAY } from "../config/values.ts";
import { TLS_OPTIONS, tlsOf } from "../connection.ts";
import { readTasks } from "../deploy/local.ts";
import { pairUp } from "../deploy/remote.ts";
import { Server } from "../deploy/server.ts";
import { CommandError, EXIT } from "../errors.ts";
import { Kapacitor } from "../pull/kapacitor.ts";
import { colorsFor, print, printJson, tell } from "../terminal/output.ts";
import { asText } from "../terminal/sections.ts";
import { shellWords } from "../terminal/summary.ts";

export default defineCommand({
  options: (yargs) =>
    yargs
      .positional("folder", {
        type: "string",
        demandOption: true,
        describe: "The trial's tasks, as deployed",
      })
      .options({
        kapacitor: { ...valued("The running Kapacitor's HTTP API"), demandOption: true },
        for: { ...valued("How long to watch"), defaultDescription: "1m" },
        since: {
          ...valued("How far before the watch to compare what is still known"),
          defaultDescription: "1h",
        },
        wait: { ...valued("The longest wait for the tasks' runs, afterwards"), defaultDescription: "2m" },
        format: formatFlag(["text", "json"] as const),
        report: valued("Also write an HTML page, with every event"),
        ...TLS_OPTIONS,
      })
      .epilogue(
        "It only reads. It reaches InfluxDB as `deploy` does, and signs in to Kapacitor as `pull` does.",
      )
      .example("$0 compare trial --kapacitor http://localhost:9092", "Watch for a minute")
      .example("$0 compare trial --kapacitor http://localhost:9092 --for 8h --report night.html", ""),

  async run(args) {
    const durations = {
      watch: durationFlag("for", DELAY, args.for ?? "1m"),
      since: durationFlag("since", DELAY, args.since ?? "1h"),
      wait: durationFlag("wait", DELAY, args.wait ?? "2m"),
    };
    if (args.report !== undefined) checkReport(args.report);
    const kapacitor = Kapacitor.at(args.kapacitor, tlsOf(args));
    const locals = await readTasks(args.folder);
    const server = await Server.connect(tlsOf(args));
    const kapacitorTasks = await readKapacitorTasks(kapacitor);
    const subjects = subjectsOf(pairUp(locals, await server.tasks()).pairs, kapacitorTasks);
    const comparable = subjects.filter(({ obstacle }) => !obstacle);
    if (comparable.length === 0) {
      throw new CommandError(
        `No script of ${args.folder} runs on both sides. ${subjects[0]?.obstacle ?? ""}`.trim(),
        {
          hint: `Kapacitor must still run the scripts, beside \`tick2flux deploy ${shellWords([args.folder])}\`.`,
        },
      );
    }

    const seen = await observe(kapacitor, server, comparable, durations);
    const comparison = await new Comparer(server, seen, durations.since).compare(subjects, kapacitorTasks);
    if (args.format === "json") printJson(comparison);
    else print(asText(sectionsOf(comparison, false), colorsFor(process.stdout)));
    if (args.report !== undefined) {
      writeReport(args.report, comparison);
      tell(`Wrote ${args.report}.`);
    }
    const results = comparison.scripts.map(({ result }) => result);
    tell(
      `\n${[...new Set(results)]
        .sort()
        .map((result) => `${result}: ${results.filter((each) => each === result).length}`)
        .join(", ")}.`,
    );
    return comparison.agrees ? EXIT.fine : EXIT.findings;
  },
});
