/** Offsets into a source text, in UTF-16 code units; `end` is exclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** From best to worst. */
export const VERDICTS = ["exact", "approximate", "partial", "failed"] as const;
export type Verdict = (typeof VERDICTS)[number];
export type Severity = "note" | "warning" | "error";

export interface Wording {
  /** What we met and why it matters, in the user's terms. */
  readonly message: string;
  /** What to do about it. */
  readonly hint?: string;
}

export interface Diagnostic extends Wording {
  readonly code: string;
  readonly severity: Severity;
  /** The best verdict that a script with this diagnostic can have. */
  readonly verdict: Verdict;
  readonly span: Span;
}

export type Report = (diagnostic: Diagnostic) => void;

export interface DiagnosticKind {
  /** Stable, in kebab case: users accept warnings by it. */
  readonly code: string;
  readonly verdict: Verdict;
  /** The entry in docs/diagnostics.md, in Markdown. */
  readonly about: string;
}

const SEVERITIES: Record<Verdict, Severity> = {
  exact: "note",
  approximate: "warning",
  partial: "error",
  failed: "error",
};

/** Declares one kind of diagnostic. The result makes instances, and carries what the docs say of them. */
export function defineDiagnostic<Facts extends unknown[]>(
  kind: DiagnosticKind,
  word: (...facts: Facts) => Wording,
): DiagnosticKind & ((span: Span, ...facts: Facts) => Diagnostic) {
  const { code, verdict } = kind;
  const make = (span: Span, ...facts: Facts): Diagnostic => ({
    code,
    severity: SEVERITIES[verdict],
    verdict,
    span,
    ...word(...facts),
  });
  return Object.assign(make, kind);
}

export function worstVerdict(verdicts: readonly Verdict[]): Verdict {
  return VERDICTS.findLast((verdict) => verdicts.includes(verdict)) ?? "exact";
}

/** Thrown where a stage cannot go on with a script, or with one branch of it. */
export class Refusal extends Error {
  constructor(readonly diagnostic: Diagnostic) {
    super(diagnostic.message);
  }
}
