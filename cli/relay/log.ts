import { causeOf, CommandError } from "../errors.ts";
import { print, printable } from "../terminal/output.ts";

const LONGEST_LINE = 1000;

/** A line for each thing that happens, whatever an event or a reply holds. */
export class Log {
  private readonly troubles = new Map<string, string>();

  constructor(private readonly hide: (text: string) => string) {}

  say(text: string): void {
    const line = printable(this.hide(text).replace(/\s*[\n\r\u2028\u2029]\s*/g, " "));
    print(`${new Date().toISOString()} ${line.slice(0, LONGEST_LINE)}`);
  }

  /** Says it once, for as long as it lasts. */
  trouble(subject: string, problem: unknown): void {
    const text = [causeOf(problem), problem instanceof CommandError && problem.hint]
      .filter(Boolean)
      .join(" ");
    if (this.troubles.get(subject) !== text) this.say(text);
    this.troubles.set(subject, text);
  }

  mended(subject: string, text?: string): void {
    if (this.troubles.delete(subject) && text) this.say(text);
  }
}
