import { readHeader } from "../../src/convert/header.ts";
import {
  annotatedCsvLines,
  cellText,
  FluxError,
  loadFlux,
  parseTime,
  type Point,
  type Result,
  runFlux,
  Store,
} from "../../src/runtime/index.ts";
import { defineCommand } from "../command.ts";
import { valued } from "../config/flags.ts";
import { CommandError, EXIT } from "../errors.ts";
import { PRECISION_FLAG, readDataFile } from "../files/data.ts";
import { readTextFile } from "../files/read.ts";
import { colorsFor, counted, print, printable, printError, tell, warn } from "../terminal/output.ts";

function printTables(results: readonly Result[]): void {
  const { bold, dim } = colorsFor(process.stdout);
  for (const { name, tables } of results) {
    for (const { key, columns, rows } of tables) {
      const shown = columns.indexesWhere((label) => !key.has(label));
      const lines = [
        shown.map((index) => columns.labels[index]!),
        ...rows.map((row) => shown.map((index) => printable(cellText(row[index]!)).replaceAll("\n", "\\n"))),
      ];
      const widths = shown.map((_index, place) =>
        lines.reduce((most, line) => Math.max(most, line[place]!.length), 0),
      );
      const [heading = "", ...body] = lines.map((line) =>
        line
          .map((cell, place) => cell.padEnd(widths[place]!))
          .join("  ")
          .trimEnd(),
      );
      const group = key.record.entries().map(([label, value]) => `${label}=${cellText(value)}`);
      print([dim(printable([name, ...group].join("  "))), bold(printable(heading)), ...body, ""].join("\n"));
    }
  }
}

const firstRead = (flux: string): string | undefined =>
  readHeader(flux)?.reads[0] ?? /from\(\s*bucket: *"([^"]*)"/.exec(flux)?.[1];

/** Every bucket exists in memory, so one that is misspelt would just be empty. A first run finds no state either. */
function warnOfBuckets(store: Store, points: readonly Point[], stateBucket: string | undefined): void {
  const filled = [...new Set(points.map(({ bucket }) => bucket))];
  const known = filled.length ? `It has ${filled.join(", ")}.` : "Give some with --data.";
  for (const bucket of store.readInVain.filter((name) => name !== "_monitoring" && name !== stateBucket))
    warn(`The data has no points in the bucket ${bucket}, which the program reads. ${known}`);
}

export default defineCommand({
  options: (yargs) =>
    yargs
      .positional("file", {
        type: "string",
        demandOption: true,
        describe: "A Flux file, or - for standard input",
      })
      .options({
        data: valued("Line protocol to store first, which may be gzipped"),
        precision: PRECISION_FLAG,
        bucket: {
          ...valued("For data with no `# CONTEXT-DATABASE:` line"),
          defaultDescription: "the first that the file reads",
        },
        now: { ...valued("The time of the run, in RFC 3339"), defaultDescription: "the clock's" },
      })
      .example(
        "$0 run flux/cpu.flux --data cpu.lp --now 2026-01-05T00:01:00Z",
        "Run a task once, with no server",
      ),

  async run({ file, data, precision, bucket, now: given }) {
    const text = readTextFile(file);
    const now = given === undefined ? BigInt(Date.now()) * 1_000_000n : parseTime(given);
    if (now === undefined) throw new CommandError("--now takes a time such as 2026-01-05T00:00:00Z.");
    const points = data === undefined ? [] : readDataFile(data, bucket ?? firstRead(text), now, precision);
    try {
      const store = new Store();
      store.write(points);
      const { results, requests, written, error } = runFlux(await loadFlux(text), {
        store,
        now,
        secrets: (key) => `http://secret.invalid/${key}`,
      });
      if (error) throw error;
      warnOfBuckets(store, points, readHeader(text)?.state);
      if (process.stdout.isTTY) printTables(results);
      else for (const line of annotatedCsvLines(results)) process.stdout.write(line);
      if (requests.length + written.length)
        tell(
          `It wrote ${counted(written.length, "point")} in memory, and would have sent ${counted(requests.length, "request")}.`,
        );
      return EXIT.fine;
    } catch (error) {
      if (!(error instanceof FluxError)) throw error;
      printError(
        new CommandError(
          `${[file, error.place?.line, error.place?.column].filter(Boolean).join(":")}: ${error.message}`,
        ),
      );
      return EXIT.findings;
    }
  },
});
