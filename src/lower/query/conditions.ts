/** InfluxQL's conditions. */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { notConverted } from "../../diagnostics/kinds/nodes.ts";
import { isNumber, lib, toInt } from "../../expressions/steps.ts";
import {
  and,
  binary,
  bool,
  column,
  exists,
  FALSE,
  ifElse,
  int,
  not,
  or,
  regex,
  str,
  TRUE,
} from "../../flux/build.ts";
import type { BinaryOperator, Expr } from "../../flux/tree.ts";
import type { QueryExpression } from "../../parse/influxql/tree.ts";
import { compileRegex } from "../../parse/regex.ts";
import { bare, leavesOf, type Name } from "../../plan/query/shape.ts";
import { arithmetic, type Operands } from "./arithmetic.ts";

const OPERATORS: Readonly<Record<string, BinaryOperator>> = {
  "=": "==",
  "!=": "!=",
  "<": "<",
  "<=": "<=",
  ">": ">",
  ">=": ">=",
  "=~": "=~",
  "!~": "!~",
};

export interface Schema {
  /** True for a name that is surely a tag, and false for one that is surely a field. Otherwise the task must find out. */
  isTag(name: Name): Expr;
  readonly kindOf: Operands["kindOf"];
}

export interface Condition {
  /** On a point with its fields. */
  readonly test: Expr;
  /** On a series: it passes each that might have such a point. */
  readonly series: Expr;
  /** The names that may be fields. */
  readonly fields: readonly string[];
}

/** Such a test is made on series alone. */
const withoutFields = (test: Expr): Condition => ({ test, series: test, fields: [] });

const matchesBlank = ({ kind, value }: { kind: "string" | "regex"; value: string }): boolean =>
  kind === "regex" ? compileRegex(value).matcher("").find() : value === "";

/** A tag that a series lacks counts as empty, whereas no comparison holds for a field that a point lacks. */
function textComparison(
  name: Name,
  operator: BinaryOperator,
  other: QueryExpression & { kind: "string" | "regex" },
  schema: Schema,
): Condition {
  if (!["==", "!=", "=~", "!~"].includes(operator)) return withoutFields(FALSE);
  const value = column(name.name);
  const comparison = binary(value, operator, other.kind === "regex" ? regex(other.value) : str(other.value));
  const holdsIfAbsent = matchesBlank(other) !== operator.startsWith("!");
  const isTag = schema.isTag(name);
  const absent = not(exists(value));
  if (isTag === TRUE) return withoutFields(or(comparison, holdsIfAbsent ? absent : FALSE));
  const test = or(
    and(lib("holdsType", { v: value, type: str("string") }), comparison),
    holdsIfAbsent ? and(absent, isTag) : FALSE,
  );
  return { test, series: or(comparison, absent), fields: [name.name] };
}

function comparison(
  left: QueryExpression,
  operator: BinaryOperator,
  right: QueryExpression,
  schema: Schema,
): Condition {
  const [name, other] = left.kind === "name" ? [left, right] : [right, left];
  if (name.kind === "name" && (other.kind === "string" || other.kind === "regex"))
    return textComparison(name, operator, other, schema);
  const fields = [left, right].flatMap(leavesOf).map((leaf) => leaf.name);
  if (name.kind === "name" && other.kind === "bool") {
    const value = column(name.name);
    return {
      test: and(
        lib("holdsType", { v: value, type: str("bool") }),
        binary(value, operator, bool(other.value)),
      ),
      series: TRUE,
      fields,
    };
  }
  if (left.kind === "string" && right.kind === "string") {
    const isSame = left.value === right.value;
    return withoutFields(bool(operator === "==" ? isSame : operator === "!=" && !isSame));
  }
  const operands: Operands = { valueOf: (leaf) => column(leaf.name), kindOf: schema.kindOf };
  // A float would take an integer above 2^53 for its neighbours.
  const isHuge = name.kind === "name" && other.kind === "int" && !Number.isSafeInteger(Number(other.value));
  const compared = (valueOf: (side: QueryExpression) => Expr): Expr =>
    binary(valueOf(left), operator, valueOf(right));
  const asFloats = compared((side) => arithmetic(side, operands));
  const holds = isHuge
    ? ifElse(
        lib("holdsType", { v: column(name.name), type: str("int") }),
        compared((side) => (side.kind === "int" ? int(side.value) : toInt(column(name.name)))),
        asFloats,
      )
    : asFloats;
  const numbers = and(...fields.map((field) => isNumber(column(field))), holds);
  if (!fields.length) return withoutFields(numbers);
  if (left.kind !== "name" || right.kind !== "name") return { test: numbers, series: TRUE, fields };
  // Two names may also be texts. Most often, the second is a string in the wrong quotes, and nothing matches.
  const texts = [left, right].map((side) => lib("orEmpty", { v: column(side.name) }));
  const isEquality = operator === "==" || operator === "!=";
  return {
    test: or(
      numbers,
      isEquality
        ? and(...fields.map((field) => not(isNumber(column(field)))), binary(texts[0]!, operator, texts[1]!))
        : FALSE,
    ),
    series: TRUE,
    fields,
  };
}

export function conditionOf(given: QueryExpression | undefined, schema: Schema): Condition {
  const expression = given && bare(given);
  if (!expression || expression.kind === "bool") return withoutFields(bool(expression?.value ?? true));
  if (expression.kind === "binary" && (expression.operator === "AND" || expression.operator === "OR")) {
    const join = expression.operator === "AND" ? and : or;
    const [a, b] = [conditionOf(expression.left, schema), conditionOf(expression.right, schema)];
    return {
      test: join(a.test, b.test),
      series: join(a.series, b.series),
      fields: [...new Set([...a.fields, ...b.fields])],
    };
  }
  const operator = expression.kind === "binary" ? OPERATORS[expression.operator] : undefined;
  if (expression.kind !== "binary" || !operator)
    throw new Refusal(notConverted(expression.span, "This condition"));
  return comparison(bare(expression.left), operator, bare(expression.right), schema);
}

/** Whether a condition rules out the series that lack a tag. */
export function requiresTag(given: QueryExpression | undefined, tag: string): boolean {
  const expression = given && bare(given);
  if (expression?.kind !== "binary") return false;
  const { operator, left, right } = expression;
  if (operator === "AND") return requiresTag(left, tag) || requiresTag(right, tag);
  if (operator === "OR") return requiresTag(left, tag) && requiresTag(right, tag);
  const [name, other] = left.kind === "name" ? [left, right] : [right, left];
  const isText = other.kind === "string" || other.kind === "regex";
  return (
    name.kind === "name" && name.name === tag && isText && matchesBlank(other) === operator.startsWith("!")
  );
}
