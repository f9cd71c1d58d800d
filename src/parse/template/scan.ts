/** A Go template's tokens. Comments and trimmed white space leave none. */
import { badTemplate } from "../../diagnostics/kinds/syntax.ts";
import type { Excerpt } from "../excerpt.ts";
import { Scanner, type Token } from "../tokens.ts";

const SPACE = /[ \t\r\n]+/y;
const OPEN = /\{\{(?:-[ \t\r\n])?/y;
const CLOSE = /[ \t\r\n]+-\}\}|[ \t\r\n]*\}\}/y;
const COMMENT = /\{\{(?:-[ \t\r\n])?\/\*[^]*?\*\//y;
const COMMENT_CLOSE = /(?:[ \t\r\n]-)?\}\}/y;
const NUMBER = /[-+]?\.?\d(?:[eEpP][-+]|[\w.])*/y;
const WORD = /[.$]?[\p{L}\p{Nd}_]+|[.$]/uy;
const STRING = /"(?:[^"\\\n]|\\.)*"|`[^`]*`/y;
const CHARACTER = /'(?:[^'\\\n]|\\.)*'/y;
const PUNCTUATION = /:=|[=|(),]/y;

const OPENS_BODY = new Set(["if", "with", "range", "define", "block"]);
const KEYWORDS = new Set([...OPENS_BODY, "else", "end", "template", "break", "continue"]);
const CONSTANTS = new Map([
  ["true", "Boolean"],
  ["false", "Boolean"],
  ["nil", "Nil"],
  [".", "Dot"],
]);

export function scanTemplate(excerpt: Excerpt): Token[] {
  const scanner = new Scanner(excerpt, badTemplate);
  const { text } = scanner;
  /** For each open body, how deep it nests: every `else if` is a level more, and one `end` closes them all. */
  const bodies: number[] = [];
  while (!scanner.done) {
    const open = text.indexOf("{{", scanner.position);
    const end = open < 0 ? text.length : open;
    let kept = end;
    if (/^\{\{-[ \t\r\n]/.test(text.slice(end, end + 4))) {
      while (kept > scanner.position && " \t\r\n".includes(text[kept - 1]!)) kept--;
    }
    if (kept > scanner.position) scanner.emit("Text", text.slice(scanner.position, kept));
    scanner.position = end;
    if (scanner.done) break;

    const close = scanner.skip(COMMENT)
      ? (scanner.skip(COMMENT_CLOSE) ?? scanner.fail("A comment must end right at its `}}`."))
      : scanAction(scanner, bodies);
    if (close.endsWith("-}}")) scanner.skip(SPACE);
  }
  return scanner.tokens;
}

/** Returns the text that closed the action. */
function scanAction(scanner: Scanner, bodies: number[]): string {
  let previous = scanner.emit("{{", scanner.peek(OPEN)!);
  const { start } = previous;
  for (;;) {
    const close = scanner.peek(CLOSE);
    if (close) return scanner.emit("}}", close).text;
    const touches = !scanner.skip(SPACE) && isOperand(previous);
    if (scanner.done) {
      scanner.position = start;
      scanner.fail("This `{{` has no `}}`.");
    }
    const token = scanToken(scanner, touches);
    if (
      touches &&
      token.symbol !== "Member" &&
      token.symbol !== ")" &&
      (isOperand(token) || token.symbol === "(")
    ) {
      scanner.position = token.start;
      scanner.fail(
        `\`${token.text}\` cannot follow \`${previous.text}\` without a space.`,
        hintFor(previous),
      );
    }
    if (token.symbol === "(" || token.symbol === ")") scanner.nest(token.symbol === "(" ? 1 : -1);
    if (token.symbol === "end") scanner.nest(-(bodies.pop() ?? 0));
    if (OPENS_BODY.has(token.symbol)) {
      bodies.push(previous.symbol === "else" ? (bodies.pop() ?? 0) + 1 : 1);
      scanner.nest(1);
    }
    previous = token;
  }
}

const isOperand = ({ symbol }: Token): boolean => /^[A-Z)]/.test(symbol);
const hintFor = ({ symbol }: Token): string | undefined =>
  symbol === "Member" ? 'For a key that is not a plain word, write `index .Tags "the-key"`.' : undefined;

function scanToken(scanner: Scanner, touches: boolean): Token {
  const character = scanner.text[scanner.position];
  if (character === '"' || character === "`")
    return scanner.emitWhole("String", STRING, "This string has no closing quote.");
  if (character === "'") return scanner.emitWhole("Character", CHARACTER, "This quote is not closed.");
  const number = scanner.peek(NUMBER);
  if (number) return scanner.emit("Number", number);

  const word = scanner.peek(WORD);
  if (!word) {
    const mark = scanner.peek(PUNCTUATION) ?? scanner.failAtCharacter();
    return scanner.emit(mark, mark);
  }
  if (KEYWORDS.has(word)) return scanner.emit(word, word);
  const symbol =
    character === "$" ? "Variable" : character !== "." ? "Function" : touches ? "Member" : "Field";
  return scanner.emit(CONSTANTS.get(word) ?? symbol, word);
}
