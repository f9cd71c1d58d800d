/** Turns a script's diagnostics into what is reported: placed, in order, without repeats, and marked if accepted. */
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import { badDirective, idleAcceptance } from "../diagnostics/kinds/conversion.ts";
import type { Acceptance, Finding, ScriptSource } from "./conversion.ts";
import { readDirectives } from "./directives.ts";

export const START = { start: 0, end: 0 };

/** Accepted like a warning, to keep the changes that someone made to a generated file. */
export const EDITED_TASK = "edited-task";

function positionIn(text: string, offset: number): [line: number, column: number] {
  const lines = text.slice(0, offset).split("\n");
  return [lines.length, (lines.at(-1)?.length ?? 0) + 1];
}

export function acceptancesOf(source: ScriptSource): Acceptance[] {
  return [...readDirectives(source.text).accepted, ...(source.accepted ?? [])];
}

function directiveNotes(text: string, diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const { accepted, malformed } = readDirectives(text);
  const gaveUp = diagnostics.some(({ verdict }) => verdict === "failed");
  const idle = accepted.flatMap(({ code, span }) => {
    const found = diagnostics.find((diagnostic) => diagnostic.code === code);
    if (found?.severity === "error") return [idleAcceptance(span, code, true)];
    return found || gaveUp || code === EDITED_TASK ? [] : [idleAcceptance(span, code, false)];
  });
  return [...malformed.map((span) => badDirective(span)), ...idle];
}

export function findingsOf(
  source: ScriptSource,
  diagnostics: readonly Diagnostic[],
  redact: (text: string) => string,
): Finding[] {
  const acceptances = acceptancesOf(source);
  const distinct = new Map(
    [...diagnostics, ...directiveNotes(source.text, diagnostics)].map((diagnostic) => [
      `${diagnostic.code} ${diagnostic.span.start} ${diagnostic.message}`,
      diagnostic,
    ]),
  );
  return [...distinct.values()]
    .sort((a, b) => a.span.start - b.span.start)
    .map(({ code, severity, verdict, message, hint, span }) => {
      const [line, column] = positionIn(source.text, span.start);
      const [endLine, endColumn] = positionIn(source.text, span.end);
      const acceptance = severity === "error" ? undefined : acceptances.find((each) => each.code === code);
      return {
        ...{ code, severity, verdict, message: redact(message) },
        ...(hint && { hint: redact(hint) }),
        ...{ line, column, endLine, endColumn },
        ...(acceptance && { accepted: redact(acceptance.reason) }),
      };
    });
}
