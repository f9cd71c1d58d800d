/** `AND`, `OR` and `!`. An operand that fails makes the whole fail, unless a short circuit has skipped it. */
import { FALSE } from "../../flux/build.ts";
import { type Case, caseOf, cast, holdsOf, truthOf, validity } from "./cases.ts";
import { strictly } from "./guards.ts";
import { all, ALWAYS, any, assuming, type Logic, negation, NEVER, simplified } from "./logic.ts";

const NOT_A_BOOL: Case = { type: "bool", typed: NEVER, ok: NEVER, value: FALSE };

export const asBool = (cases: readonly Case[]): Case => caseOf(cases, "bool") ?? NOT_A_BOOL;

/** Kapacitor's type check takes these operators, and comparisons, to give a bool without looking inside. */
export function decided(ok: Logic, truth: Logic): Case {
  return { type: "bool", typed: ALWAYS, ok, truth, value: strictly(truth, assuming(ok, true)) };
}

export const inverted = (operand: Case): Case => decided(validity(operand), negation(truthOf(operand)));

const MOST_IN_TURN = 20;

/** Each operand that can fail nests the rest a level deeper, and Flux's parser stops at 80. So a long chain goes in parts. */
function inParts(operator: "AND" | "OR", operands: readonly Case[]): readonly Case[] {
  if (operands.length <= MOST_IN_TURN) return operands;
  const size = Math.ceil(Math.sqrt(operands.length));
  return Array.from({ length: Math.ceil(operands.length / size) }, (_, index) =>
    chained(operator, operands.slice(index * size, (index + 1) * size)),
  );
}

/** `a AND b AND c`. The types of all operands are checked before any is evaluated. */
export function chained(operator: "AND" | "OR", given: readonly Case[]): Case {
  const typed = all(...given.map((each) => each.typed));
  const operands = inParts(operator, given);
  const settles = (each: Case): Logic => (operator === "OR" ? truthOf(each) : negation(truthOf(each)));
  const inTurn = (atEnd: (last: Case) => Logic): Logic =>
    operands.reduceRight<Logic | undefined>(
      (rest, each) => (rest ? all(each.ok, any(settles(each), rest)) : atEnd(each)),
      undefined,
    ) ?? ALWAYS;

  const ok = simplified(
    all(
      typed,
      inTurn((last) => last.ok),
    ),
  );
  const holds = operator === "OR" ? all(typed, inTurn(holdsOf)) : all(...operands.map(holdsOf));
  const result = decided(ok, (operator === "OR" ? any : all)(...operands.map(truthOf)));
  // The cast keeps a map from being vectorized, which would evaluate operands that a short circuit skips.
  const skipsFailures = operands.slice(1).some((each) => simplified(each.ok, assuming(ok, true)) !== ALWAYS);
  return { ...result, holds, value: skipsFailures ? cast("bool", result.value) : result.value };
}
