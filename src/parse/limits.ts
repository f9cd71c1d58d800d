import { Refusal, type Span } from "../diagnostics/diagnostic.ts";
import { overLimit } from "../diagnostics/kinds/syntax.ts";

/** Far above real scripts, and low enough that nothing below them exhausts the stack or the memory. */
const LIMITS = {
  characters: { most: 1_000_000, what: "characters in a script or a string" },
  tokens: { most: 50_000, what: "tokens in a script, a query or a template" },
  nesting: { most: 64, what: "levels of nesting" },
  depth: { most: 500, what: "operators applied one after another" },
  terms: { most: 10_000, what: "terms in an expression or a list, with its vars written out" },
  nodes: { most: 1000, what: "nodes in a script" },
} as const;

export function checkLimit(limit: keyof typeof LIMITS, amount: number, span: Span): void {
  const { most, what } = LIMITS[limit];
  if (amount > most) throw new Refusal(overLimit(span, most, what));
}
