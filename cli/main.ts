import yargs from "yargs";
import { version } from "../package.json";
import { COMMANDS } from "./command-list.ts";
import { CommandError, EXIT } from "./errors.ts";
import { printError } from "./terminal/output.ts";

const MAX_HELP_WIDTH = 110;

function parser(args: readonly string[]) {
  const cli = yargs(args)
    .scriptName("tick2flux")
    .usage("Converts Kapacitor TICKscripts to InfluxDB Flux tasks.\n\nUsage: $0 <command> [options]")
    .locale("en")
    .version(version)
    .alias("help", "h")
    .wrap(Math.min(process.stdout.columns || MAX_HELP_WIDTH, MAX_HELP_WIDTH))
    .parserConfiguration({ "parse-positional-numbers": false, "dot-notation": false, "greedy-arrays": false })
    .strict()
    .recommendCommands()
    .demandCommand(1, "Name a command.")
    .exitProcess(false)
    .fail((message, error) => {
      if (error && error.name !== "YError") throw error;
      const command = COMMANDS.some(({ usage }) => usage.split(" ")[0] === args[0]) ? `${args[0]} ` : "";
      throw new CommandError(message ?? error.message, { hint: `See \`tick2flux ${command}--help\`.` });
    });
  for (const { usage, summary, load } of COMMANDS) {
    cli.command(
      usage,
      summary,
      async (options) => (await load()).default.options(options),
      async (parsed) => void (process.exitCode = await (await load()).default.run(parsed)),
    );
  }
  return cli.completion("completion", "Print a completion script for bash or zsh");
}

function fail(error: unknown): void {
  printError(error);
  process.exitCode = error instanceof CommandError ? error.exitCode : EXIT.badInput;
}

// A reader such as `head` may leave early. The command still finishes its work, and keeps its exit code.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") return;
    if (stream === process.stdout) fail(new CommandError(`Cannot write the output: ${error.message}.`));
    process.exit(EXIT.badInput);
  });
}

async function main(): Promise<void> {
  await parser(process.argv.slice(2)).parseAsync();
}

main().catch(fail);
