/** A whole lambda as Flux: as a condition, or as the value of a field. */
import { lambdaGivesWrongType } from "../../diagnostics/kinds/lambdas.ts";
import { binary, call, FALSE, float, fn, ifElse } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { type Expression, type Lambda, operandsOf } from "../../parse/expression.ts";
import { minus } from "../steps.ts";
import { isArithmetic } from "./arithmetic.ts";
import { type Case, caseOf, holdsOf, validity, withKnownType } from "./cases.ts";
import { asBool, inverted } from "./connectives.ts";
import { Evaluator } from "./evaluate.ts";
import { loosely, strictly } from "./guards.ts";
import { any, NEVER, simplified } from "./logic.ts";
import type { LambdaScope, ResultType } from "./scope.ts";
import { lambdaReads, unshared, withoutVariables } from "./tree.ts";

/** None of these ends a run, whatever the point. */
export interface Condition {
  /** Kapacitor's evaluation succeeds. Never null. */
  readonly valid: Expr;
  /** It succeeds and gives true. This may be null in place of false, so test it, but never negate or store it. */
  readonly holds: Expr;
  /** The same, and never null. A function that the library calls is interpreted, where a null ends the run. */
  readonly surelyHolds: Expr;
  /** It succeeds and gives false. Never null. */
  readonly fails: Expr;
}

/** Kapacitor looks up every name before it evaluates, and fails for one that is both, even in a branch not taken. */
const readsBoth = (lambda: Lambda, { row }: LambdaScope): boolean =>
  lambdaReads(lambda).references.some((name) => row.isBoth?.(name));

export function translateCondition(original: Lambda, scope: LambdaScope): Condition {
  if (readsBoth(original, scope)) return { valid: FALSE, holds: FALSE, surelyHolds: FALSE, fails: FALSE };
  const lambda = unshared(original);
  const cases = new Evaluator(lambda, scope).casesOf(lambda.body);
  if (!caseOf(cases, "bool")) reportWrongType(lambda, cases, "true or false", scope);
  const result = asBool(cases);
  return {
    valid: strictly(validity(result)),
    holds: loosely(holdsOf(result)),
    surelyHolds: strictly(holdsOf(result)),
    fails: strictly(holdsOf(inverted(result))),
  };
}

export interface Value {
  /** Kapacitor's evaluation succeeds. Never null, and never ends a run. */
  readonly valid: Expr;
  /** For rows that a filter on `valid` has let through. Its Flux type is Kapacitor's type. */
  readonly value: Expr;
  /** Never empty: a lambda that cannot succeed is said to give a float. */
  readonly types: readonly ResultType[];
  /**
   * `value` makes Flux infer that several columns have one type, which is so only of valid rows.
   * `debug.opaque()` must then stand between the filter and the map, or other rows end the run.
   */
  readonly tiesTypes: boolean;
}

const isResult = (each: Case): each is Case & { readonly type: ResultType } =>
  each.type !== "missing" && each.type !== "regex" && each.type !== "time";

/** `inOneType` is for operands whose types differ from row to row. It gives a value of any type the same one. */
export function translateValue(
  original: Lambda,
  scope: LambdaScope,
  inOneType?: (value: Expr) => Expr,
): Value {
  const lambda = unshared(original);
  const evaluator = new Evaluator(lambda, scope);
  const found = evaluator.casesOf(lambda.body);
  if (!found.some(isResult)) reportWrongType(lambda, found, "a field's value", scope);
  const cases = found.filter(isResult).filter((each) => simplified(validity(each)) !== NEVER);
  const valid = strictly(any(...cases.map(validity)));
  const [first] = cases;
  if (!first || readsBoth(lambda, scope))
    return { valid: FALSE, value: float(0), types: ["float"], tiesTypes: false };
  const types = cases.map(({ type }) => type);
  if (cases.length === 1) return { valid, value: withKnownType(first), types, tiesTypes: false };
  if (inOneType) {
    const value = cases
      .slice(1)
      .reduce(
        (rest, each) => ifElse(strictly(each.typed), inOneType(withKnownType(each)), rest),
        inOneType(withKnownType(first)),
      );
    return { valid, value, types, tiesTypes: false };
  }
  const tiesTypes = withoutVariables(lambda.body).kind !== "reference";
  return { valid, value: uncast(lambda.body, evaluator), types, tiesTypes };
}

/** Only references, signs, arithmetic and `if` leave a type to the data. With no casts, Flux does the same. */
function uncast(expression: Expression, evaluator: Evaluator): Expr {
  const [first, second, third] = operandsOf(expression);
  const open = (operand: Expression): Expr => uncast(operand, evaluator);
  if (expression.kind === "reference") return evaluator.subject(expression.name).present;
  if (expression.kind === "variable") return open(expression.value);
  if (expression.kind === "unary") {
    const v = open(expression.operand);
    // Flux's minus negates a bool as Kapacitor's does, but not in a vectorized map. A call rules that out.
    return caseOf(evaluator.casesOf(expression), "bool") ? call(fn([], minus(v))) : minus(v);
  }
  if (expression.kind === "binary" && isArithmetic(expression.operator)) {
    return binary(open(expression.left), expression.operator, open(expression.right));
  }
  if (!first || !second || !third) throw new Error(`A ${expression.kind} has one type.`);
  return ifElse(asBool(evaluator.casesOf(first)).value, open(second), open(third));
}

function reportWrongType(lambda: Lambda, cases: readonly Case[], wanted: string, scope: LambdaScope): void {
  const types = cases.map(({ type }) => type);
  if (types.length) scope.report(lambdaGivesWrongType(lambda.span, types, wanted));
}
