import yargs from "yargs";
import { version } from "../package.json";
import { didYouMean } from "../src/parse/suggest.ts";
import { COMMANDS } from "./command-list.ts";
import { CommandError, EXIT, type ExitCode } from "./errors.ts";
import { printError } from "./terminal/output.ts";

const MAX_HELP_WIDTH = 110;

/** yargs takes a lone `-` among positionals for a flag and drops it, so it is parsed as a minus sign. */
const [DASH, MINUS] = ["-", "\u2212"];
const restored = (value: unknown): unknown =>
  Array.isArray(value) ? value.map(restored) : value === MINUS ? DASH : value;

class UsageError extends Error {}

function parser(args: readonly string[], onExit: (code: ExitCode) => void) {
  const cli = yargs(args.map((arg) => (arg === DASH ? MINUS : arg)))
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
      throw error && error.name !== "YError" ? error : new UsageError(message ?? error.message);
    });
  for (const { usage, summary, load } of COMMANDS) {
    cli.command(
      usage,
      summary,
      async (options) => (await load()).default.options(options),
      async (parsed) => {
        for (const [name, value] of Object.entries(parsed)) parsed[name] = restored(value);
        onExit(await (await load()).default.run(parsed));
      },
    );
  }
  return cli.completion("completion", "Print a completion script for bash or zsh");
}

async function withAdvice(
  { message }: UsageError,
  [name, ...rest]: readonly string[],
): Promise<CommandError> {
  const command = COMMANDS.find(({ usage }) => usage.split(" ")[0] === name);
  if (!command) return new CommandError(message, { hint: "See `tick2flux --help`." });
  const help = await (await command.load()).default.options(yargs().wrap(null)).getHelp();
  const known = [...help.matchAll(/^ +(?:-\w, )?--([\w-]+)/gm)].map(([, flag]) => flag!);
  const unknown = /^Unknown arguments?: (.*)/.exec(message)?.[1]?.split(", ") ?? [];
  const typed = rest
    .flatMap((arg) => /^--([^=]+)/.exec(arg)?.[1] ?? [])
    .find((flag) => unknown.includes(flag));
  const guess = typed && didYouMean(typed, known)?.replace("`", "`--");
  return new CommandError(message, {
    hint: guess || `See \`tick2flux ${name} --help\`.`,
  });
}

export async function runCommandLine(args: readonly string[]): Promise<ExitCode> {
  let exitCode: ExitCode = EXIT.fine;
  try {
    await parser(args, (code) => (exitCode = code)).parseAsync();
    return exitCode;
  } catch (error) {
    printError(error instanceof UsageError ? await withAdvice(error, args) : error);
    return error instanceof CommandError ? error.exitCode : EXIT.badInput;
  }
}
