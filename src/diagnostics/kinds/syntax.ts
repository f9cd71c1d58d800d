/** Text that does not parse: a script, or a query or a template inside one. */
import { defineDiagnostic, type Diagnostic, type Span } from "../diagnostic.ts";

export type SyntaxProblem = (span: Span, message: string, hint?: string) => Diagnostic;

export const badSyntax = defineDiagnostic(
  {
    code: "syntax",
    verdict: "failed",
    about: "The file is not TICKscript as Kapacitor 1.8 reads it. Mend it at the place shown.",
  },
  (message: string, hint?: string) => ({ message, hint }),
);

export const badQuery = defineDiagnostic(
  {
    code: "query-syntax",
    verdict: "failed",
    about: "A `query` is not one InfluxQL `SELECT`. Kapacitor defines such a task, but cannot start it.",
  },
  (message: string, hint?: string) => ({ message: `This query does not parse. ${message}`, hint }),
);

export const badTemplate = defineDiagnostic(
  {
    code: "template-syntax",
    verdict: "failed",
    about:
      "An id, a message or another template is not a Go template. Kapacitor defines such a task, but cannot start it.",
  },
  (message: string, hint?: string) => ({ message: `This template does not parse. ${message}`, hint }),
);

export const badRegex = defineDiagnostic(
  {
    code: "regex-syntax",
    verdict: "failed",
    about:
      "A regular expression is not in Go's syntax, RE2, which has no look-around and no back-references.",
  },
  (cause: string) => ({ message: `This regular expression is not valid: ${cause}.` }),
);

export const emptyScript = defineDiagnostic(
  { code: "empty-script", verdict: "failed", about: "The file holds nothing, or only comments." },
  (hasComments: boolean) => ({
    message: hasComments ? "This file has only comments." : "This file is empty.",
    hint: "Leave it out, or restore its script.",
  }),
);

export const curlyQuote = defineDiagnostic(
  {
    code: "curly-quote",
    verdict: "failed",
    about: "A word processor or a web page has replaced a straight quote with a typographic one.",
  },
  (quote: string) => ({
    message: `${quote} is a curly quote, which Kapacitor does not read as a quote.`,
    hint: `Replace it with ${"‘’‚".includes(quote) ? "'" : '"'}.`,
  }),
);

export const invisibleCharacter = defineDiagnostic(
  {
    code: "invisible-character",
    verdict: "failed",
    about:
      "A non-breaking space, a zero-width character or a control character stands where Kapacitor refuses it. Text copied from a web page often has them.",
  },
  (character: string) => {
    const code = `U+${character.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0")}`;
    const name = /[\u00a0\u2007\u202f]/.test(character) ? "a non-breaking space" : "an invisible character";
    return {
      message: `There is ${name} (${code}) here.`,
      hint: "Delete it, or replace it with a plain space.",
    };
  },
);

export const placeholder = defineDiagnostic(
  {
    code: "placeholder",
    verdict: "failed",
    about:
      "The file has a placeholder that Jinja, ERB, `envsubst` or a like tool fills in before Kapacitor sees the script. Convert the filled-in script.",
  },
  (text: string) => ({
    message: `\`${text.slice(0, 60)}\` is a placeholder for ${text.startsWith("$") ? "an environment variable" : "a templating tool such as Jinja"}, not TICKscript.`,
    hint: "Convert the script as it is after filling in, or fetch it from Kapacitor with `tick2flux pull`.",
  }),
);

export const overLimit = defineDiagnostic(
  {
    code: "over-limit",
    verdict: "failed",
    about:
      "The script is past a limit that keeps conversion quick: 1,000,000 characters in a script or a string, 50,000 tokens, 64 levels of nesting, 500 operators applied one after another, 10,000 terms in an expression with its vars written out, or 1,000 nodes. Flux itself nests at most 180 levels, which a sum or a product of some 150 terms passes.",
  },
  (most: number, what: string) => ({
    message: `This is past the limit of ${most.toLocaleString("en-US")} ${what}.`,
    hint: "Split it into smaller parts.",
  }),
);
