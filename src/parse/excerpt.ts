import type { Span } from "../diagnostics/diagnostic.ts";

/** Says where each character of a string stands in the script, through escapes, vars and `+`. */
export type Locate = (start: number, end: number) => Span;

/** Text to parse: a script, or a query or a template inside one. */
export interface Excerpt {
  readonly text: string;
  readonly locate: Locate;
}

/** For text that is not spelt out in the script: every part of it is blamed on one place. */
export const excerptAt = (text: string, span: Span): Excerpt => ({ text, locate: () => span });

/** For the script itself. */
export const wholeScript = (text: string): Excerpt => ({ text, locate: (start, end) => ({ start, end }) });

export function concatenate(left: Excerpt, right: Excerpt): Excerpt {
  const seam = left.text.length;
  return {
    text: left.text + right.text,
    // The two halves may be far apart in the script, so a range across the seam is cut short there.
    locate: (start, end) =>
      start < seam ? left.locate(start, Math.min(end, seam)) : right.locate(start - seam, end - seam),
  };
}
