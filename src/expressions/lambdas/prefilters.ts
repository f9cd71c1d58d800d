/** What must be so of a point for a lambda to hold, in forms that storage can test before any pivot. */
import { and, binary, column, exists, FALSE, not, or, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Binary, ComparisonOperator, Expression, Lambda } from "../../parse/expression.ts";
import { ANY_TYPE, type Column } from "../row.ts";
import { type Case, holdsOf, validity } from "./cases.ts";
import { asBool } from "./connectives.ts";
import { Evaluator } from "./evaluate.ts";
import { ALWAYS, any, assuming, without } from "./logic.ts";
import type { LambdaScope } from "./scope.ts";
import { unshared, withoutVariables } from "./tree.ts";

type Variables = LambdaScope["variable"];
const INLINED: Variables = () => undefined;

/** The cases of an expression on a point of which nothing is known. */
function blindCases(body: Expression, variable: Variables): readonly Case[] {
  const lambda = unshared({ body, span: body.span });
  const reference = (name: string): Column => ({ value: column(name), types: ANY_TYPE, optional: true });
  const row = { reference, time: column("_time") };
  const stateful = (): Expr => column("_value");
  return new Evaluator(lambda, { row, variable, stateful, report: () => {} }).casesOf(lambda.body);
}

/** Planning asks about each lambda several times. */
const casesByLambda = new WeakMap<Lambda, readonly Case[]>();

/** The names that must be int or float fields for the lambda to succeed or, if so asked, to give true. */
export function numericReferences(lambda: Lambda, outcome: "valid" | "holds" = "valid"): string[] {
  const cases = casesByLambda.get(lambda) ?? blindCases(lambda.body, INLINED);
  casesByLambda.set(lambda, cases);
  const condition = outcome === "valid" ? any(...cases.map(validity)) : holdsOf(asBool(cases));
  return [...assuming(condition, true)]
    .filter(([, kinds]) => kinds.length && !without(kinds, ["float", "int"]).length)
    .map(([{ name }]) => name);
}

/** `"name" operator bound` */
interface Comparison {
  readonly name: string;
  readonly operator: ComparisonOperator;
  /** A literal or a var, perhaps with a sign. */
  readonly bound: Expression;
  readonly constant: Case["constant"];
  readonly type: Case["type"];
}

/** Each operator as seen from its other side, and the one that holds when it does not. Storage has no NaN. */
const OPERATORS: Record<ComparisonOperator, { mirrored?: ComparisonOperator; opposite: ComparisonOperator }> =
  {
    "==": { mirrored: "==", opposite: "!=" },
    "!=": { mirrored: "!=", opposite: "==" },
    "<": { mirrored: ">", opposite: ">=" },
    "<=": { mirrored: ">=", opposite: ">" },
    ">": { mirrored: "<", opposite: "<=" },
    ">=": { mirrored: "<=", opposite: "<" },
    "=~": { opposite: "!~" },
    "!~": { opposite: "=~" },
  };

const isComparison = (operator: string): operator is ComparisonOperator => operator in OPERATORS;

function comparisonIn({ left, operator, right }: Binary, outcome: boolean): Comparison | undefined {
  if (!isComparison(operator)) return undefined;
  const meant = outcome ? operator : OPERATORS[operator].opposite;
  const read = (
    side: Expression,
    seen: ComparisonOperator | undefined,
    other: Expression,
  ): Comparison | undefined => {
    const reference = withoutVariables(side);
    if (reference.kind !== "reference" || reference.name === "time" || !seen) return undefined;
    const [bound] = blindCases(other, INLINED);
    if (bound?.constant === undefined || bound.ok !== ALWAYS) return undefined;
    return {
      name: reference.name,
      operator: seen,
      bound: other,
      constant: bound.constant,
      type: bound.type,
    };
  };
  return read(left, meant, right) ?? read(right, OPERATORS[meant].mirrored, left);
}

interface Necessity<Result> {
  comparison(found: Comparison | undefined): Result;
  both(left: Result, right: Result): Result;
  either(left: Result, right: Result): Result;
}

/** Folds the comparisons that an outcome rests on. Whatever else it rests on is an undefined comparison. */
function necessary<Result>(lambda: Lambda, rules: Necessity<Result>): Result {
  function visit(given: Expression, outcome: boolean): Result {
    const expression = withoutVariables(given);
    if (expression.kind === "unary" && expression.operator === "!")
      return visit(expression.operand, !outcome);
    if (expression.kind !== "binary") return rules.comparison(undefined);
    const { operator, left, right } = expression;
    if (operator !== "AND" && operator !== "OR") return rules.comparison(comparisonIn(expression, outcome));
    const join = (operator === "AND") === outcome ? rules.both : rules.either;
    return join(visit(left, outcome), visit(right, outcome));
  }
  return visit(lambda.body, true);
}

export type Threshold = Omit<Comparison, "type">;

/** A comparison's bound as Flux. */
export const boundOf = ({ bound }: Threshold, variable: Variables): Expr =>
  blindCases(bound, variable)[0]!.value;

/** Comparisons of a field with a number, of which at least one holds whenever the lambda does; or undefined. */
export function thresholds(lambda: Lambda): Threshold[] | undefined {
  return necessary<Comparison[] | undefined>(lambda, {
    comparison: (found) => (found?.type === "int" || found?.type === "float" ? [found] : undefined),
    both: (left, right) => (left && right && right.length < left.length ? right : (left ?? right)),
    either: (left, right) => left && right && [...left, ...right],
  });
}

/**
 * A filter on tags that storage can apply, and that keeps every series for which the lambda might hold. A name
 * that is no tag of a series may be a field, so that series is kept, and the lambda must still be tested later.
 */
export function seriesFilter(lambda: Lambda, variable: Variables, isTag: (name: string) => boolean): Expr {
  return necessary<Expr>(lambda, {
    comparison(found) {
      const isText =
        found?.type === "regex"
          ? found.operator.endsWith("~")
          : found?.type === "string" && /^[=!]=$/.test(found.operator);
      // Names with an underscore may be Flux's own columns.
      if (!found || !isText || found.name.startsWith("_")) return TRUE;
      const tag = column(found.name);
      return or(
        binary(tag, found.operator, boundOf(found, variable)),
        isTag(found.name) ? FALSE : not(exists(tag)),
      );
    },
    both: and,
    either: or,
  });
}
