import { defineDiagnostic, type Diagnostic, type Span, type Verdict } from "./diagnostic.ts";

/** For a kind that always says the same. */
export const fixed = (
  code: string,
  verdict: Verdict,
  message: string,
  hint?: string,
): ((span: Span) => Diagnostic) =>
  defineDiagnostic({ code, verdict, about: [message, hint].filter(Boolean).join(" ") }, () => ({
    message,
    hint,
  }));
