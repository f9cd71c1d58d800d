/** Evaluates lambdas. As in Kapacitor, the types of all operands are checked before any of them is evaluated. */
import { type Expression, type Lambda, operandsOf } from "../../parse/expression.ts";
import { isNumeric } from "../functions/reducers.ts";
import { regex } from "../go/regex.ts";
import { Duration, Time } from "../go/time.ts";
import { NotModelled, raise, TypedInt } from "../go/values.ts";
import type { Field, Row } from "../messages.ts";
import type { Referee } from "../types.ts";
import { FUNCTIONS, statefulFunctions } from "./functions.ts";
import { ARITHMETIC, CONDITIONS, UNARY } from "./operators.ts";
import { MISSING, type Overload, type Type, typeOf, type Value } from "./values.ts";

export type Scope = Map<string, Value | Field>;

export interface Surroundings {
  readonly timeZone: string;
  readonly clock: { readonly now: bigint };
  readonly referee?: Referee;
}

type Memory = Readonly<Record<string, readonly Overload[]>>;

interface Term {
  type(scope: Scope): Type;
  value(scope: Scope, memory: Memory): Value;
}

const SIGNATURES = { ...FUNCTIONS, ...statefulFunctions() };

const constant = (value: Value): Term => ({ type: () => typeOf(value), value: () => value });

function reference(name: string): Term {
  const value = (scope: Scope): Value => {
    const found = scope.get(name);
    return found === null || found instanceof TypedInt
      ? raise(`"${name}" has no usable value`)
      : (found ?? MISSING);
  };
  return { type: (scope) => typeOf(value(scope)), value };
}

function choose(
  name: string,
  overloads: readonly Overload[] | undefined,
  operands: readonly Term[],
  scope: Scope,
): Overload {
  const types = operands.map((operand) => operand.type(scope));
  const fits = ({ takes }: Overload): boolean =>
    takes.length === types.length && takes.every((type, at) => type === types[at]);
  return overloads?.find(fits) ?? raise(`${name} cannot take (${types.join(", ")})`);
}

/** A condition counts as a bool unseen, so `isPresent("x") AND "x" > 1` never looks at a missing x. */
function application(
  name: string,
  overloads: readonly Overload[] | undefined,
  operands: readonly Term[],
  isCondition: boolean,
): Term {
  const decisive = name === "AND" ? false : name === "OR" ? true : undefined;
  return {
    type: (scope) => (isCondition ? "bool" : choose(name, overloads, operands, scope).gives),
    value(scope, memory) {
      const chosen = choose(name, memory[name] ?? overloads, operands, scope);
      const values: Value[] = [];
      for (const operand of operands) {
        const value = operand.value(scope, memory);
        if (value === decisive) return value;
        values.push(value);
      }
      return chosen.call(values);
    },
  };
}

function refereed(overload: Overload, comparison: Expression, { referee }: Surroundings): Overload {
  if (!referee) return overload;
  return {
    ...overload,
    call(values) {
      const [left, right] = values;
      const holds = overload.call(values);
      return isNumeric(left) && isNumeric(right) ? referee(comparison, left, right, holds === true) : holds;
    },
  };
}

function compile(expression: Expression, surroundings: Surroundings): Term {
  const operands = operandsOf(expression).map((operand) => compile(operand, surroundings));
  switch (expression.kind) {
    case "reference":
      return reference(expression.name);
    case "duration":
      return constant(new Duration(expression.value));
    case "regex":
      return constant(regex(expression.value));
    case "variable": {
      // A lambda inside another has a memory of its own, which all groups share.
      const [inner = constant(MISSING)] = operands;
      const memory = statefulFunctions();
      return { type: inner.type, value: (scope) => inner.value(scope, memory) };
    }
    case "unary":
      return application(
        expression.operator,
        UNARY[expression.operator],
        operands,
        expression.operator === "!",
      );
    case "binary": {
      const { operator } = expression;
      return application(
        operator,
        CONDITIONS[operator]?.map((each) => refereed(each, expression, surroundings)) ?? ARITHMETIC[operator],
        operands,
        operator in CONDITIONS,
      );
    }
    case "call":
      if (expression.name === "rand") throw new NotModelled("rand(), whose values nobody can repeat");
      if (expression.name !== "now")
        return application(expression.name, SIGNATURES[expression.name], operands, false);
      return { type: () => "time", value: () => new Time(surroundings.clock.now, surroundings.timeZone) };
    default:
      return constant(expression.value);
  }
}

const referencesOf = (expression: Expression): string[] =>
  expression.kind === "reference" ? [expression.name] : operandsOf(expression).flatMap(referencesOf);

/** The scope is for `eval`, whose lambdas see each other's results unless the point has a value of that name. */
export type Evaluate = (row: Row, scope?: Scope) => Value;

/** Each call of the result gives an evaluator with a fresh memory. An evaluator throws a GoError where Kapacitor's fails. */
export function compileLambda({ body }: Lambda, surroundings: Surroundings): () => Evaluate {
  const term = compile(body, surroundings);
  const names = new Set(referencesOf(body));
  return () => {
    const memory = statefulFunctions();
    return (row, scope = new Map()) => {
      for (const name of names) {
        const [field, tag] = [row.fields.get(name), row.tags.get(name)];
        if (name === "time") scope.set(name, new Time(row.time, surroundings.timeZone));
        else if (field !== undefined && tag !== undefined) raise(`"${name}" is both a field and a tag`);
        else if (field !== undefined || tag !== undefined) scope.set(name, tag ?? field ?? null);
      }
      return term.value(scope, memory);
    };
  };
}
