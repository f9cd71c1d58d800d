import picocolors from "picocolors";
import { causeOf, CommandError } from "../errors.ts";

export type Colors = ReturnType<typeof picocolors.createColors>;

/** Colours for a terminal; none for a pipe or under `NO_COLOR`, unless `FORCE_COLOR` asks for them. */
export function colorsFor(stream: NodeJS.WriteStream): Colors {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const wanted = FORCE_COLOR ? !["0", "false"].includes(FORCE_COLOR) : stream.isTTY && TERM !== "dumb";
  return picocolors.createColors(!NO_COLOR && Boolean(wanted));
}

/** Keeps a file's text or a server's answer from steering the terminal. */
export const printable = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, "\ufffd");

/** A result, on standard output. */
export const print = (text: string): void => void process.stdout.write(`${text}\n`);

export const printJson = (value: unknown): void => print(JSON.stringify(value, null, 2));

/** Words for a person, on standard error. */
export const tell = (text: string): void => void process.stderr.write(`${text}\n`);

export const warn = (text: string): void =>
  tell(`${colorsFor(process.stderr).yellow("warning")}: ${printable(text)}`);

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count} ${count === 1 ? one : many}`;

export function printError(error: unknown): void {
  const { red, bold, cyan } = colorsFor(process.stderr);
  const { message, hint } =
    error instanceof CommandError
      ? error
      : {
          message: `tick2flux met a fault of its own: ${causeOf(error)}`,
          hint: "Please report it. Set TICK2FLUX_DEBUG=1 to see where it happened.",
        };
  tell(`${bold(red("error"))}: ${printable(message)}`);
  if (hint) tell(`  ${cyan("hint")}: ${printable(hint)}`);
  if (process.env.TICK2FLUX_DEBUG && error instanceof Error) tell(error.stack ?? "");
}

export const MOST_LISTED = 8;

export function listed(names: readonly string[]): string {
  const more = names.length - MOST_LISTED;
  return printable(names.slice(0, MOST_LISTED).join(", ")) + (more > 0 ? ` and ${more} more` : "");
}
