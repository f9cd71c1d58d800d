/** One form for all that `check` finds, from which the formats for CI are written. */
import { normalize } from "node:path";
import { reaches } from "../../src/convert/report.ts";
import type { Severity } from "../../src/diagnostics/diagnostic.ts";
import type { Migration, Outcome } from "../migration.ts";
import type { Complaint } from "../output/plan.ts";
import { type Place, placeOf } from "../terminal/diagnostics.ts";

export interface Annotation {
  readonly code: string;
  readonly severity: Severity;
  readonly message: string;
  readonly hint?: string;
  readonly place: Place;
  /** The script that it is about, or else its file. */
  readonly subject: string;
  /** Whether it fails the check. */
  readonly fails: boolean;
  readonly accepted?: string;
}

export const wholeFile = (file: string): Place => ({
  file: normalize(file),
  line: 1,
  column: 1,
  endLine: 1,
  endColumn: 1,
});

export const fullText = ({ message, hint }: Annotation): string => (hint ? `${message}\n${hint}` : message);

export function annotateScripts({ config }: Migration, outcomes: readonly Outcome[]): Annotation[] {
  return outcomes.flatMap((outcome) =>
    outcome.conversion.diagnostics.map((finding) => ({
      ...finding,
      place: placeOf(outcome, finding),
      subject: outcome.conversion.source,
      fails: finding.accepted === undefined && reaches(finding.verdict, config.failOn ?? "partial"),
    })),
  );
}

export const annotateFile = ({ code, message, hint, file, source }: Complaint): Annotation => ({
  code,
  message,
  hint,
  severity: "error",
  place: wholeFile(file),
  subject: source ?? file,
  fails: true,
});
