import { RE2JS } from "re2js";
import { fail } from "../errors.ts";

const REMEMBERED = 2000;
const compiled = new Map<string, Regex>();

export class Regex {
  /** Tag values and column names come round again and again, and RE2 in JavaScript is slow to start a match. */
  private readonly answers = new Map<string, boolean>();

  private constructor(
    readonly source: string,
    readonly engine: RE2JS,
  ) {}

  static of(source: string): Regex {
    let regex = compiled.get(source);
    if (regex) return regex;
    try {
      regex = new Regex(source, RE2JS.compile(source));
    } catch (error) {
      fail((error as Error).message);
    }
    if (compiled.size >= REMEMBERED) compiled.clear();
    compiled.set(source, regex);
    return regex;
  }

  get nature(): "regexp" {
    return "regexp";
  }

  test(text: string): boolean {
    let answer = this.answers.get(text);
    if (answer === undefined) {
      if (this.answers.size >= REMEMBERED) this.answers.clear();
      this.answers.set(text, (answer = this.engine.test(text)));
    }
    return answer;
  }
}
