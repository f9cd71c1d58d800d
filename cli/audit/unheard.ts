import type { Outcome } from "../migration.ts";
import { placeOf } from "../terminal/diagnostics.ts";

export interface Silence {
  /** As `file:line`. */
  readonly place: string;
  readonly message: string;
}

function silences(outcomes: readonly Outcome[], codes: readonly string[]): Silence[] {
  return outcomes.flatMap((outcome) =>
    outcome.conversion.diagnostics
      .filter(({ code, accepted }) => codes.includes(code) && accepted === undefined)
      .map((finding) => {
        const { file, line } = placeOf(outcome, finding);
        return { place: `${file}:${line}`, message: finding.message };
      }),
  );
}

/** Alerts that lose their only way to a person. */
export const unheardAlerts = (outcomes: readonly Outcome[]): Silence[] =>
  silences(outcomes, ["alert-reaches-nobody"]);

/** Handlers that have no counterpart, and topics whose handlers we were not given. */
export const lostHandlers = (outcomes: readonly Outcome[]): Silence[] =>
  silences(outcomes, ["handler-lost", "topic-without-handlers"]);

/** Data that the survey did not find or look for, and policies that nothing has told us. */
export const missingData = (outcomes: readonly Outcome[]): Silence[] =>
  silences(outcomes, ["measurement-has-no-data", "field-has-no-data", "not-surveyed", "policy-assumed"]);
