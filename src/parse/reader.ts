/** The seam with Ohm: matches tokens against a grammar, and turns the match into a tree. */
import * as ohm from "ohm-js";
import type { Grammar, MatchResult, Node, Semantics } from "ohm-js";
import { Refusal, type Diagnostic, type Span } from "../diagnostics/diagnostic.ts";
import type { Excerpt, Locate } from "./excerpt.ts";
import type { Token } from "./tokens.ts";

/** Where the tokens stop making sense. */
export interface Mismatch {
  readonly tokens: readonly Token[];
  /** The number of tokens, if they end too soon. */
  readonly index: number;
  readonly span: Span;
  /** The terminals that could have stood there. */
  readonly expected: readonly string[];
}

interface Input {
  readonly excerpt: Excerpt;
  readonly tokens: readonly Token[];
  /** From an offset in the matched text to the token that starts there. */
  readonly indexes: Uint32Array;
}

/** Short inputs, such as the default templates, come in few shapes, so their matches are kept. */
const CACHED_LENGTH = 120;
const CACHED_MATCHES = 500;

/** What is being read. Actions run to their end before anything else is read, so one is enough. */
let input: Input;

/** Ohm's nodes are untyped: the caller says what the rule's action makes. */
export const build = <T>(node: Node): T => node.build() as T;
export const buildAll = <T>(iteration: Node): T[] => iteration.children.map(build<T>);
export const buildOptional = <T>(iteration: Node): T | undefined => buildAll<T>(iteration)[0];

export const tokenOf = (node: Node): Token => input.tokens[input.indexes[node.source.startIdx]!]!;
export const tokensOf = ({ source }: Node): Token[] =>
  input.tokens.slice(input.indexes[source.startIdx], input.indexes[source.endIdx]);
export const locator = (): Locate => input.excerpt.locate;

export function spanOf(first: Node, last = first): Span {
  const start = tokenOf(first).start;
  return input.excerpt.locate(start, input.tokens[input.indexes[last.source.endIdx]! - 1]?.end ?? start);
}

export class Reader {
  private compiled?: { grammar: Grammar; semantics: Semantics };
  private readonly matches = new Map<string, MatchResult>();

  constructor(
    private readonly recipe: string,
    private readonly actions: object,
    private readonly explain: (mismatch: Mismatch) => Diagnostic,
  ) {}

  read<T>(rule: string, tokens: readonly Token[], excerpt: Excerpt): T {
    const { grammar, semantics } = (this.compiled ??= this.compile());
    const symbols = tokens.map(({ symbol }) => symbol).join("");
    const indexes = new Uint32Array(symbols.length + 1).fill(tokens.length);
    let offset = 0;
    tokens.forEach(({ symbol }, index) => indexes.fill(index, offset, (offset += symbol.length)));
    input = { excerpt, tokens, indexes };

    const key = symbols.length <= CACHED_LENGTH ? `${rule} ${symbols}` : "";
    const match = this.matches.get(key) ?? grammar.match(symbols, rule);
    if (key && this.matches.size < CACHED_MATCHES) this.matches.set(key, match);
    if (match.failed()) throw new Refusal(this.explain(mismatchOf(match)));
    return build<T>(semantics(match) as Node);
  }

  private compile(): { grammar: Grammar; semantics: Semantics } {
    // Ohm's typings leave this function out.
    const grammar = (ohm as unknown as { makeRecipe(recipe: string): Grammar }).makeRecipe(this.recipe);
    return { grammar, semantics: grammar.createSemantics().addOperation("build", { ...this.actions }) };
  }
}

interface Failed {
  getRightmostFailurePosition(): number;
  getRightmostFailures(): { getText(): string }[];
}

function mismatchOf(match: MatchResult): Mismatch {
  const failed = match as unknown as Failed;
  const { tokens, indexes } = input;
  const index = indexes[failed.getRightmostFailurePosition()]!;
  const { start, end } = tokens[index] ?? tokens.at(-1) ?? { start: 0, end: 0 };
  const expected = failed.getRightmostFailures().map((failure) => failure.getText());
  return { tokens, index, span: input.excerpt.locate(start, end), expected };
}

/** "Expected a name or `(`, but found `5`." `words` describes terminals; those mapped to "" are left out. */
export function describeMismatch(
  { tokens, index, expected }: Mismatch,
  words: Readonly<Record<string, string>>,
): string {
  const text = tokens[index]?.text.split("\n")[0]!.slice(0, 40);
  const found = text === undefined ? "the end" : `\`${text}\``;
  const wanted = [...new Set(expected.map((symbol) => words[symbol] ?? `\`${symbol}\``))]
    .filter(Boolean)
    .sort();
  const last = wanted.pop();
  if (!last) return `Did not expect ${found} here.`;
  return `Expected ${wanted.length ? `${wanted.join(", ")} or ` : ""}${last}, but found ${found}.`;
}
