/** Go's string, character and number constants. */
import { Refusal, type Span } from "../../diagnostics/diagnostic.ts";
import { badTemplate } from "../../diagnostics/kinds/syntax.ts";
import { fitsInt64 } from "../int64.ts";
import type { Operand } from "./tree.ts";

const ESCAPES: Readonly<Record<string, string>> = {
  a: "\x07",
  b: "\b",
  f: "\f",
  n: "\n",
  r: "\r",
  t: "\t",
  v: "\v",
  "\\": "\\",
};
const ESCAPE = /((?:\\x[\da-fA-F]{2}|\\[0-3][0-7]{2})+)|\\(u[\da-fA-F]{4}|U[\da-fA-F]{8}|.)/g;

export function refuse(span: Span, message: string, hint?: string): never {
  throw new Refusal(badTemplate(span, message, hint));
}

export function unquote(text: string, span: Span): string {
  const [quote, inner] = [text[0], text.slice(1, -1)];
  if (quote === "`") return inner.replaceAll("\r", "");
  return inner.replace(ESCAPE, (whole, bytes: string | undefined, escape: string) => {
    if (bytes) {
      const codes = bytes
        .split("\\")
        .slice(1)
        .map((byte) => Number(byte.startsWith("x") ? `0${byte}` : `0o${byte}`));
      return quote === "'"
        ? String.fromCharCode(...codes.slice(0, 2))
        : new TextDecoder().decode(Uint8Array.from(codes));
    }
    const code = Number.parseInt(escape.slice(1), 16);
    if (code <= 0x10ffff && (code < 0xd800 || code > 0xdfff)) return String.fromCodePoint(code);
    return escape === quote
      ? escape
      : (ESCAPES[escape] ?? refuse(span, `\`${whole}\` is not an escape that Go knows.`));
  });
}

export function characterOf(text: string, span: Span): Operand {
  const characters = [...unquote(text, span)];
  if (characters.length !== 1)
    refuse(span, "Single quotes hold one character in a template.", "A string takes double quotes.");
  return { kind: "int", value: BigInt(characters[0]!.codePointAt(0)!), span };
}

export function numberOf(text: string, span: Span): Operand {
  const sign = text.startsWith("-") ? -1 : 1;
  const digits = text.replace(/^[-+]/, "").replace(/(?<=[\da-fA-FxXoO])_(?=[\da-fA-F])/g, "");
  if (/^(0[xX][\da-fA-F]+|0[oO]?[0-7]+|0[bB][01]+|0|[1-9]\d*)$/.test(digits)) {
    const value = BigInt(sign) * BigInt(digits.replace(/^0(?=\d)/, "0o"));
    if (fitsInt64(value)) return { kind: "int", value, span };
  } else if (/[.eE]/.test(digits) && Number.isFinite(Number(digits))) {
    return { kind: "float", value: sign * Number(digits), span };
  }
  return refuse(span, `\`${text}\` is not a number that an int or a float can hold.`);
}
