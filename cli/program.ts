import yargs from "yargs";
import { version } from "../package.json";
import { COMMANDS } from "./command-list.ts";
import { CommandError, EXIT, type ExitCode } from "./errors.ts";
import { printError } from "./terminal/output.ts";

const MAX_HELP_WIDTH = 110;

interface Internals {
  getInternalMethods(): { getUsageInstance(): { cacheHelpMessage(): void } };
}

function parser(args: readonly string[], onExit: (code: ExitCode) => void) {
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
      async (parsed) => onExit(await (await load()).default.run(parsed)),
    );
  }
  // yargs lays out the help before each command, in case that asks for it. None does, and it is slow.
  (cli as unknown as Internals).getInternalMethods().getUsageInstance().cacheHelpMessage = () => {};
  return cli.completion("completion", "Print a completion script for bash or zsh");
}

export async function runCommandLine(args: readonly string[]): Promise<ExitCode> {
  let exitCode: ExitCode = EXIT.fine;
  try {
    await parser(args, (code) => (exitCode = code)).parseAsync();
    return exitCode;
  } catch (error) {
    printError(error);
    return error instanceof CommandError ? error.exitCode : EXIT.badInput;
  }
}
