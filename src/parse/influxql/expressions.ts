/** The actions for InfluxQL's expressions. */
import type { Node } from "ohm-js";
import { Refusal, type Span } from "../../diagnostics/diagnostic.ts";
import { badQuery } from "../../diagnostics/kinds/syntax.ts";
import { parseDuration } from "../duration.ts";
import type { InfluxQLActionDict } from "../generated/influxql.ts";
import { associate } from "../precedence.ts";
import { build, buildAll, buildOptional, spanOf, tokenOf, tokensOf } from "../reader.ts";
import { checkedRegex } from "../regex.ts";
import type { Cast, QueryExpression, QueryOperator } from "./tree.ts";

// prettier-ignore
export const PRECEDENCE: Record<QueryOperator, number> = {
  OR: 1,
  AND: 2,
  "=": 3, "!=": 3, "=~": 3, "!~": 3, "<": 3, "<=": 3, ">": 3, ">=": 3,
  "+": 4, "-": 4, "|": 4, "^": 4,
  "*": 5, "/": 5, "%": 5, "&": 5,
};
const CASTS: readonly string[] = ["float", "integer", "unsigned", "string", "boolean", "field", "tag"];

type Step = readonly [QueryOperator, QueryExpression];

export function refuse(span: Span, message: string, hint?: string): never {
  throw new Refusal(badQuery(span, message, hint));
}

/** The meaning of a name, a string or a regular expression. */
export function valueOf(node: Node): string {
  const { symbol, text } = tokenOf(node);
  if (symbol === "Regex") return checkedRegex(text.slice(1, -1).replaceAll("\\/", "/"), spanOf(node));
  if (!/^["']/.test(text)) return text;
  return text.slice(1, -1).replace(/\\(.)/g, (_pair, escaped: string) => (escaped === "n" ? "\n" : escaped));
}

function literalOf(node: Node): QueryExpression {
  const { symbol, text } = tokenOf(node);
  const span = spanOf(node);
  switch (symbol) {
    case "Integer":
      return BigInt(text) < 2n ** 64n
        ? { kind: "int", value: BigInt(text), span }
        : refuse(span, "This integer is too large.");
    case "Float":
      return Number.isFinite(Number(text))
        ? { kind: "float", value: Number(text), span }
        : refuse(span, "This number is too large.");
    case "Duration":
      return {
        kind: "duration",
        value: parseDuration(text) ?? refuse(span, `\`${text}\` is not a duration.`),
        span,
      };
    case "Boolean":
      return { kind: "bool", value: text.toUpperCase() === "TRUE", span };
    default:
      return { kind: "string", value: valueOf(node), span };
  }
}

export const expressionActions: InfluxQLActionDict<QueryExpression | Step | Cast> = {
  expression: (first, steps) =>
    associate(
      build<QueryExpression>(first),
      buildAll<Step>(steps),
      PRECEDENCE,
      (operator, left, right, span): QueryExpression => ({ kind: "binary", operator, left, right, span }),
    ),
  step(operator, operand) {
    const text = tokenOf(operator).text.toUpperCase();
    return [(text === "<>" ? "!=" : text) as QueryOperator, build<QueryExpression>(operand)];
  },
  operand_name(first, _dots, others, cast) {
    const name = [first, ...others.children].map(valueOf).join(".");
    return { kind: "name", name, cast: buildOptional<Cast>(cast), span: spanOf(this) };
  },
  operand_call(name, first, _commas, others, _close) {
    const args = [...first.children, ...(others.children[0]?.children ?? [])].map(build<QueryExpression>);
    return { kind: "call", name: tokenOf(name).text.slice(0, -1).toLowerCase(), args, span: spanOf(this) };
  },
  operand_wildcard(_star, castNode) {
    const cast = buildOptional<Cast>(castNode);
    if (cast && cast !== "field" && cast !== "tag") refuse(spanOf(this), "`*::` takes `field` or `tag`.");
    return { kind: "wildcard", cast, span: spanOf(this) };
  },
  operand_parentheses(_open, inner, _close) {
    return { kind: "parentheses", inner: build<QueryExpression>(inner), span: spanOf(this) };
  },
  operand_signed(sign, operandNode) {
    const span = spanOf(this);
    if (!/^(Integer|Float|Duration|Name|Function|\()$/.test(tokensOf(operandNode)[0]!.symbol)) {
      refuse(span, "A sign needs a number, a name or a parenthesis after it.");
    }
    const factor = tokenOf(sign).text === "-" ? -1n : 1n;
    const operand = build<QueryExpression>(operandNode);
    if (operand.kind === "float") return { ...operand, value: Number(factor) * operand.value, span };
    if (operand.kind === "int" || operand.kind === "duration")
      return { ...operand, value: factor * operand.value, span };
    return {
      kind: "binary",
      operator: "*",
      left: { kind: "int", value: factor, span },
      right: operand,
      span,
    };
  },
  operand_distinct(_distinct, name) {
    return {
      kind: "call",
      name: "distinct",
      args: [{ kind: "name", name: valueOf(name), span: spanOf(name) }],
      span: spanOf(this),
    };
  },
  cast(_colons, type) {
    const cast = valueOf(type).toLowerCase();
    return CASTS.includes(cast)
      ? (cast as Cast)
      : refuse(spanOf(type), `\`${cast}\` is not a type.`, `The types are ${CASTS.join(", ")}.`);
  },
  literal: (token) => literalOf(token),
  regex: (token) => ({ kind: "regex", value: valueOf(token), span: spanOf(token) }),
};
