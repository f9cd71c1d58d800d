/** What the three scanners share. */
import { Refusal, type Span } from "../diagnostics/diagnostic.ts";
import {
  curlyQuote,
  invisibleCharacter,
  placeholder,
  type SyntaxProblem,
} from "../diagnostics/kinds/syntax.ts";
import type { Excerpt } from "./excerpt.ts";
import { checkLimit } from "./limits.ts";

/** Its offsets are into the text that was scanned, which for a query or a template is not the script. */
export interface Token extends Span {
  /** The terminal that stands for it in the grammar. */
  readonly symbol: string;
  readonly text: string;
  /** The lines of the comments above it and beside it. */
  comment?: string[];
}

const PLACEHOLDER = /\{\{.*?\}\}|\{%.*?%\}|<%.*?%>|\$\{.*?\}|\$\w+/y;

export class Scanner {
  readonly tokens: Token[] = [];
  readonly text: string;
  position = 0;
  private depth = 0;

  constructor(
    readonly excerpt: Excerpt,
    private readonly problem: SyntaxProblem,
  ) {
    this.text = excerpt.text;
    checkLimit("characters", this.text.length, excerpt.locate(0, 0));
  }

  get done(): boolean {
    return this.position >= this.text.length;
  }

  /** What a sticky pattern matches here. */
  peek(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    return pattern.test(this.text) ? this.text.slice(this.position, pattern.lastIndex) : undefined;
  }

  skip(pattern: RegExp): string | undefined {
    const text = this.peek(pattern);
    this.position += text?.length ?? 0;
    return text;
  }

  emit(symbol: string, text: string): Token {
    const token = { symbol, text, start: this.position, end: this.position + text.length };
    if (this.tokens.push(token) % 1000 === 1) checkLimit("tokens", this.tokens.length, this.here());
    this.position = token.end;
    return token;
  }

  /** Emits a token that must end properly, such as a string. */
  emitWhole(symbol: string, pattern: RegExp, problem: string): Token {
    return this.emit(symbol, this.peek(pattern) ?? this.fail(problem));
  }

  /** The parser recurses, so depth is counted before it starts. Each prefix operator in a row is a level too. */
  nest(change: number, prefixes = 0): void {
    this.depth = Math.max(0, this.depth + change);
    checkLimit("nesting", this.depth + prefixes, this.here());
  }

  here(length = 1): Span {
    return this.excerpt.locate(this.position, Math.min(this.position + length, this.text.length));
  }

  fail(message: string, hint?: string): never {
    throw new Refusal(this.problem(this.here(), message, hint));
  }

  /** Refuses the character here, by its likely cause if it has one. */
  failAtCharacter(): never {
    const character = String.fromCodePoint(this.text.codePointAt(this.position)!);
    const unfilled = this.peek(PLACEHOLDER);
    if (unfilled) throw new Refusal(placeholder(this.here(unfilled.length), unfilled));
    if (/[‘’‚“”„]/.test(character)) throw new Refusal(curlyQuote(this.here(), character));
    if (/[\p{Z}\p{C}]/u.test(character)) throw new Refusal(invisibleCharacter(this.here(), character));
    this.fail(`\`${character}\` has no meaning here.`);
  }
}
