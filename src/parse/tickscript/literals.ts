import { Refusal, type Span } from "../../diagnostics/diagnostic.ts";
import { badSyntax } from "../../diagnostics/kinds/syntax.ts";
import { parseDuration } from "../duration.ts";
import type { Locate } from "../excerpt.ts";
import { fitsInt64 } from "../int64.ts";
import { checkedRegex } from "../regex.ts";
import type { Token } from "../tokens.ts";
import type { Syntax } from "./tree.ts";

/** The only escape is of the delimiter itself: any other backslash is a backslash. */
export const unquote = (text: string): string => text.slice(1, -1).replaceAll(`\\${text[0]}`, text[0]!);

/** What one token means. `locate` is that of the text that it was scanned from. */
export function atomOf({ symbol, text, start, end }: Token, locate: Locate): Syntax {
  const span = locate(start, end);
  switch (symbol) {
    case "Name":
      return { kind: "name", name: text, span };
    case "Reference":
      return { kind: "reference", name: unquote(text), span };
    case "String":
      return stringOf(text, start, locate, span);
    case "Number":
      return numberOf(text, span);
    case "Duration":
      return {
        kind: "duration",
        value: parseDuration(text) ?? refuse(span, `${text} is longer than a duration can be.`),
        span,
      };
    case "Boolean":
      return { kind: "bool", value: text === "TRUE", span };
    case "Regex":
      return { kind: "regex", value: checkedRegex(unquote(text), span), span };
    default:
      return { kind: "star", span };
  }
}

function stringOf(text: string, start: number, locate: Locate, span: Span): Syntax {
  const quotes = text.startsWith("'''") ? 3 : 1;
  const value = quotes === 3 ? text.slice(3, -3) : unquote(text);
  const isEscaped = value.length < text.length - 2 * quotes;
  const escapes = isEscaped
    ? [...text.slice(1, -1).matchAll(/\\'/g)].map(({ index }, earlier) => index - earlier)
    : [];
  const place = (offset: number): number =>
    start + quotes + offset + escapes.findLastIndex((at) => at < offset) + 1;
  return { kind: "string", value, span, locate: (from, to) => locate(place(from), place(to)) };
}

function numberOf(text: string, span: Span): Syntax {
  if (text.includes(".")) {
    const value = Number(text);
    return Number.isFinite(value) ? { kind: "float", value, span } : refuse(span, `${text} is not a number.`);
  }
  if (/^0\d*[89]/.test(text))
    refuse(span, `${text} starts with 0, so it is octal, and cannot have an 8 or a 9.`);
  const value = BigInt(text.startsWith("0") ? `0o${text}` : text);
  return fitsInt64(value)
    ? { kind: "int", value, span }
    : refuse(span, "This number is too large for an int.");
}

function refuse(span: Span, message: string): never {
  throw new Refusal(badSyntax(span, message));
}
