import { createRequire } from "node:module";
import type { RE2JS } from "re2js";
import { Refusal, type Span } from "../diagnostics/diagnostic.ts";
import { badRegex } from "../diagnostics/kinds/syntax.ts";

/** Letters, dots and alternatives, each repeated at most once: valid beyond doubt, and most of what scripts have. */
const PLAIN = /^(?:(?:[\w .,:/=@-]|\\[.dsw/-])[*+?]?|[|^$])*$/;

/** Loaded on first use, since most scripts never need it. */
export function compileRegex(source: string): RE2JS {
  const library = createRequire(import.meta.url)("re2js") as { RE2JS: typeof RE2JS };
  return library.RE2JS.compile(source);
}

/** Returns the source, or refuses it as Go would. */
export function checkedRegex(source: string, span: Span): string {
  try {
    if (!PLAIN.test(source)) compileRegex(source);
    return source;
  } catch (error) {
    throw new Refusal(badRegex(span, (error as Error).message.replace(/^error parsing regexp: /, "")));
  }
}
