/** Conditions on a point, in a form that knows about types, so that no guard is stated twice. */
import { bool, fingerprint } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { ResultType } from "./scope.ts";

export type Kind = ResultType | "missing";

/** A name that a lambda reads. There is one object per name. */
export interface Subject {
  readonly name: string;
  readonly value: Expr;
  /** For where it is known not to be missing. Flux can infer the type of this. */
  readonly present: Expr;
  readonly kinds: readonly Kind[];
}

/** `and` and `or` short-circuit, so a `test` may rely on what stands before it. An `is` is always safe. */
export type Logic =
  | { readonly op: "is"; readonly subject: Subject; readonly kinds: readonly Kind[] }
  /** `ofString`: whatever the subject holds, the test is safe, and it is true only of a string. */
  | { readonly op: "test"; readonly expr: Expr; readonly ofString?: Subject }
  | { readonly op: "not"; readonly operand: Logic }
  | Junction;

export interface Junction {
  readonly op: "and" | "or";
  readonly operands: readonly Logic[];
}

/** The kinds to which subjects have been narrowed. */
export type Facts = ReadonlyMap<Subject, readonly Kind[]>;

export const ALWAYS: Logic = { op: "and", operands: [] };
export const NEVER: Logic = { op: "or", operands: [] };
export const NO_FACTS: Facts = new Map();

export const kindsOf = (subject: Subject, facts: Facts): readonly Kind[] =>
  facts.get(subject) ?? subject.kinds;

export const without = (kinds: readonly Kind[], others: readonly Kind[]): Kind[] =>
  kinds.filter((kind) => !others.includes(kind));

export function is(subject: Subject, wanted: readonly Kind[], facts = NO_FACTS): Logic {
  const possible = kindsOf(subject, facts);
  const kinds = possible.filter((kind) => wanted.includes(kind));
  if (!kinds.length) return NEVER;
  return kinds.length === possible.length ? ALWAYS : { op: "is", subject, kinds };
}

export function test(expr: Expr, ofString?: Subject): Logic {
  if (expr.type === "bool") return expr.value ? ALWAYS : NEVER;
  return { op: "test", expr, ...(ofString ? { ofString } : {}) };
}

export function negation(logic: Logic): Logic {
  if (logic === ALWAYS || logic === NEVER) return test(bool(logic === NEVER));
  if (logic.op === "is") return is(logic.subject, without(logic.subject.kinds, logic.kinds));
  return logic.op === "not" ? logic.operand : { op: "not", operand: logic };
}

/** All that a junction asks of one subject's type is asked where the subject first appears. */
function gatherTypes(op: Junction["op"], operands: readonly Logic[]): Logic[] {
  const gathered: Logic[] = [];
  for (const next of operands) {
    const at =
      next.op === "is" ? gathered.findIndex((each) => each.op === "is" && each.subject === next.subject) : -1;
    const first = gathered[at];
    if (first?.op !== "is" || next.op !== "is") gathered.push(next);
    else if (op === "or") gathered[at] = is(next.subject, [...first.kinds, ...next.kinds]);
    else gathered[at] = is(next.subject, without(first.kinds, without(first.kinds, next.kinds)));
  }
  return gathered;
}

function junction(op: Junction["op"], given: readonly Logic[]): Logic {
  const [neutral, decisive] = op === "and" ? [ALWAYS, NEVER] : [NEVER, ALWAYS];
  const flat = given.flatMap((each) => (each.op === op ? each.operands : [each]));
  const operands = gatherTypes(op, flat).filter((each) => each !== neutral);
  if (operands.includes(decisive)) return decisive;
  return operands.length > 1 ? { op, operands } : (operands[0] ?? neutral);
}

export const all = (...operands: readonly Logic[]): Logic => junction("and", operands);
export const any = (...operands: readonly Logic[]): Logic => junction("or", operands);

/** `facts`, with what follows from the logic having this outcome. */
export function assuming(logic: Logic, outcome: boolean, facts = NO_FACTS): Facts {
  switch (logic.op) {
    case "test":
      return facts;
    case "not":
      return assuming(logic.operand, !outcome, facts);
    case "is": {
      const left = kindsOf(logic.subject, facts).filter((kind) => logic.kinds.includes(kind) === outcome);
      return new Map(facts).set(logic.subject, left);
    }
    default:
      return (logic.op === "and") === outcome
        ? logic.operands.reduce((known, operand) => assuming(operand, outcome, known), facts)
        : commonTo(logic.operands.map((operand) => assuming(operand, outcome, facts)));
  }
}

function commonTo(ways: readonly Facts[]): Facts {
  const subjects = [...(ways[0]?.keys() ?? [])];
  const inSomeWay = (subject: Subject): Kind[] =>
    subject.kinds.filter((kind) => ways.some((facts) => kindsOf(subject, facts).includes(kind)));
  return new Map(subjects.map((subject) => [subject, inSomeWay(subject)]));
}

/** Leaves out whatever is settled by the time that it is reached. */
export function simplified(logic: Logic, facts = NO_FACTS): Logic {
  if (logic.op === "test") return logic;
  if (logic.op === "is") return is(logic.subject, logic.kinds, facts);
  if (logic.op === "not") return negation(simplified(logic.operand, facts));
  const operands: Logic[] = [];
  const seen = new Set<string>();
  for (const each of logic.operands) {
    const operand = simplified(each, facts);
    const key = logic.operands.length > 1 && operand.op !== "is" ? keyOf(operand) : undefined;
    if (key === undefined || !seen.has(key)) operands.push(operand);
    if (key !== undefined) seen.add(key);
    facts = assuming(operand, logic.op === "and", facts);
  }
  return junction(logic.op, operands);
}

/** A text that is equal for equal conditions. */
export function keyOf(logic: Logic): string {
  if (logic.op === "test") return fingerprint(logic.expr);
  if (logic.op === "is") return `${JSON.stringify(logic.subject.name)}:${logic.kinds.join("|")}`;
  return `${logic.op}(${(logic.op === "not" ? [logic.operand] : logic.operands).map(keyOf).join()})`;
}
