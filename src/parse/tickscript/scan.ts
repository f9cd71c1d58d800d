/** TICKscript's tokens. As in Kapacitor, an operator is only an operator straight after an operand. */
import { badSyntax } from "../../diagnostics/kinds/syntax.ts";
import type { Excerpt } from "../excerpt.ts";
import { Scanner, type Token } from "../tokens.ts";

const SPACE = /\p{White_Space}+/uy;
// Kapacitor takes a next line that starts with even one slash for more of the comment.
const COMMENT = /\/\/[^\n]*(?:\n[^\S\n]*\/[^\n]*)*/y;
const LINE = /[^\n]*/y;
const WORD = /lambda:|\p{L}[\p{L}\p{Nd}_]*/uy;
const NUMBER = /\d+(?:ms|[uµsmhdw])|\.?\d[\d.]*/y;
const OPERATOR = /[=!][=~]|[<>]=?|[+*/%=]/y;
const STRING = /'''[^]*?'''|'(?!'')[^'\\]*(?:\\(?:'|(?!'))[^'\\]*)*'/y;
const REFERENCE = /"[^"\\]*(?:\\(?:"|(?!"))[^"\\]*)*"/y;
const REGEX = /\/[^/\\]*(?:\\(?:\/|(?!\/))[^/\\]*)*\//y;

const KEYWORDS = new Map([
  ["var", "var"],
  ["dbrp", "dbrp"],
  ["lambda:", "lambda:"],
  ["AND", "Operator"],
  ["OR", "Operator"],
  ["TRUE", "Boolean"],
  ["FALSE", "Boolean"],
]);
const ENDS_OPERAND = new Set(["Name", "String", "Reference", "Number", "Duration", "Boolean", ")"]);
const BEFORE_REGEX = new Set(["=", "=~", "!~"]);

export interface Scanned {
  readonly tokens: readonly Token[];
  /** The comment that opens the text, less any part that stands directly above a var. */
  readonly opening: readonly string[];
}

export function scanTickScript(excerpt: Excerpt): Scanned {
  const scanner = new Scanner(excerpt, badSyntax);
  const { text, tokens } = scanner;
  let blocks: string[][] = [];
  let opening: string[][] | undefined;
  let interrupted = false;
  let prefixes = 0;

  for (let gap = scanner.skip(SPACE); !scanner.done; gap = scanner.skip(SPACE)) {
    const previous = interrupted ? undefined : tokens.at(-1);
    if (text.startsWith("//", scanner.position) && !BEFORE_REGEX.has(previous?.text ?? "")) {
      const lines = scanner.skip(COMMENT)!.split("\n").map(uncomment);
      if (previous && !gap?.includes("\n")) (previous.comment ??= []).push(lines.shift()!);
      if (lines.length) blocks.push(lines);
      interrupted = true;
      continue;
    }
    const token = scanToken(scanner, ENDS_OPERAND.has(previous?.symbol ?? ""));
    if (token.symbol === "-" || token.symbol === "!") scanner.nest(0, ++prefixes);
    else if (token.symbol === "(") scanner.nest(1);
    else {
      if (token.symbol === ")") scanner.nest(-1);
      prefixes = 0;
    }
    if (!opening) {
      const documentsVar = token.symbol === "var" && !/\n[^]*\n/.test(gap ?? "");
      opening = blocks.splice(0, blocks.length - (documentsVar ? 1 : 0));
    }
    if (blocks.length) token.comment = joinBlocks(blocks);
    blocks = [];
    interrupted = false;
  }
  return { tokens, opening: joinBlocks(opening ?? blocks) };
}

const uncomment = (line: string): string => line.trim().replace(/^\/\/? ?/, "");
const joinBlocks = (blocks: string[][]): string[] =>
  blocks.flatMap((lines, index) => (index ? ["", ...lines] : lines));

function scanToken(scanner: Scanner, afterOperand: boolean): Token {
  const character = scanner.text[scanner.position]!;
  const operator = afterOperand && scanner.peek(OPERATOR);
  if (operator) return scanner.emit(operator === "=" ? "=" : "Operator", operator);
  if (character === "'") return scanner.emitWhole("String", STRING, "This string has no closing quote.");
  if (character === '"') return scanner.emitWhole("Reference", REFERENCE, "This name has no closing quote.");
  if (character === "/")
    return scanner.emitWhole("Regex", REGEX, "This regular expression has no closing slash.");
  if (character === "*") return scanner.emit("Star", character);

  const word = scanner.peek(WORD);
  if (word) return scanner.emit(KEYWORDS.get(word) ?? "Name", word);
  const number = scanner.peek(NUMBER);
  if (number) return scanner.emit(/[\d.]$/.test(number) ? "Number" : "Duration", number);
  if ("()[]|@.,-!".includes(character)) return scanner.emit(character, character);

  if (character === "#") scanner.fail("`#` does not start a comment in TICKscript.", "Write `//`.");
  if (character === ":" && scanner.tokens.at(-1)?.text === "lambda")
    scanner.fail("`lambda:` takes no space before its colon.");
  if (character === "&") scanner.fail("`&` is not an operator in TICKscript.", "Write `AND`.");
  if (scanner.peek(OPERATOR) && !scanner.peek(LINE)!.startsWith("<%")) {
    scanner.fail(
      `\`${scanner.peek(OPERATOR)}\` needs a value straight before it.`,
      "Kapacitor does not accept a comment or a regular expression there.",
    );
  }
  return scanner.failAtCharacter();
}
