import type { ArgumentsCamelCase, Argv } from "yargs";
import type { ExitCode } from "./errors.ts";

/** The default export of a file in cli/commands/. Results go to standard output, all else to standard error. */
export interface Command<Options> {
  /** Declares the positionals and options, and at least one example. */
  options(yargs: Argv): Argv<Options>;
  /** Throws `CommandError` for what the user can mend. */
  run(args: ArgumentsCamelCase<Options>): ExitCode | Promise<ExitCode>;
}

export const defineCommand = <Options>(command: Command<Options>): Command<Options> => command;
