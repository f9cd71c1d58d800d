/** When Kapacitor gets as far as a stateful call: only then do the running values change. */
import { float } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { type Expression, type Lambda, operandsOf } from "../../parse/expression.ts";
import { isArithmetic } from "./arithmetic.ts";
import { type Case, caseOf, holdsOf, validity } from "./cases.ts";
import { compared } from "./comparison.ts";
import { asBool, inverted } from "./connectives.ts";
import { Evaluator } from "./evaluate.ts";
import { strictly } from "./guards.ts";
import { all, ALWAYS, any, type Logic, NEVER } from "./logic.ts";
import type { LambdaScope, StatefulCall } from "./scope.ts";
import { statefulCalls, unshared, within } from "./tree.ts";

export interface StatefulInput {
  /** Never null. */
  readonly reached: Expr;
  /** A float, safe to evaluate where the call is reached. `count` has none. */
  readonly argument?: Expr;
}

/** Both parts read the results of earlier calls only. */
export function translateStatefulCall(
  original: Lambda,
  call: StatefulCall,
  scope: LambdaScope,
): StatefulInput {
  const lambda = unshared(original);
  const target = statefulCalls(lambda)[call.index]?.expression;
  if (!target) throw new Error(`The lambda has no stateful call ${call.index}.`);
  const evaluator = new Evaluator(lambda, {
    ...scope,
    report: () => {},
    // Only the types of later calls matter here.
    stateful: (other) => (other.index < call.index ? scope.stateful(other) : float(0)),
  });
  const reached = strictly(reaching(lambda.body, target, evaluator));
  if (call.name === "count") return { reached };
  const [argument] = target.args;
  return { reached, argument: (argument && caseOf(evaluator.casesOf(argument), "float")?.value) ?? float(0) };
}

const someOf = (cases: readonly Case[], part: (each: Case) => Logic): Logic => any(...cases.map(part));

function reaching(from: Expression, target: Expression, evaluator: Evaluator): Logic {
  if (from === target) return someOf(evaluator.casesOf(from), validity);
  const operands = operandsOf(from);
  const at = operands.findIndex((operand) => within(operand).includes(target));
  const next = operands[at];
  if (!next) return NEVER;
  const earlier = operands.slice(0, at).map((operand) => goesOn(from, evaluator.casesOf(operand)));
  return all(typeCheck(from, evaluator), ...earlier, reaching(next, target, evaluator));
}

/** What an expression checks before it evaluates any operand. */
function typeCheck(expression: Expression, evaluator: Evaluator): Logic {
  const [lefts = [], rights = []] = operandsOf(expression).map((operand) => evaluator.casesOf(operand));
  if (expression.kind === "unary" && expression.operator === "!") return ALWAYS;
  if (expression.kind !== "binary" || isArithmetic(expression.operator)) {
    return someOf(evaluator.casesOf(expression), ({ typed }) => typed);
  }
  const { operator } = expression;
  if (operator === "AND" || operator === "OR") return all(asBool(lefts).typed, asBool(rights).typed);
  return compared(operator, lefts, rights)?.typed ?? NEVER;
}

function goesOn(parent: Expression, operand: readonly Case[]): Logic {
  if (parent.kind === "binary" && parent.operator === "AND") return holdsOf(asBool(operand));
  if (parent.kind === "binary" && parent.operator === "OR") return holdsOf(inverted(asBool(operand)));
  return someOf(operand, validity);
}
