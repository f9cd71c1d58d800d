/** The columns of a `SELECT`: wildcards spelt out, and each with its name. */
import type { QueryExpression, SelectField } from "../../parse/influxql/tree.ts";
import { matches, regex } from "../go/regex.ts";
import { compareText } from "../go/values.ts";
import { sortedKeys } from "../messages.ts";
import type { FieldType } from "./database.ts";
import { type Call, type Name, type Schema } from "./expression.ts";

export interface Column {
  readonly name: string;
  readonly expression: QueryExpression;
}

export function takesType(call: string, type: FieldType | undefined): boolean {
  if (["count", "first", "last", "distinct", "elapsed", "mode", "sample"].includes(call)) return true;
  return type !== "string" && (type !== "boolean" || call === "min" || call === "max");
}

function defaultName(expression: QueryExpression): string {
  if (expression.kind === "parentheses") return defaultName(expression.inner);
  if (expression.kind === "binary")
    return [expression.left, expression.right].map(defaultName).filter(Boolean).join("_");
  return expression.kind === "name" || expression.kind === "call" ? expression.name : "";
}

const innermost = (call: Call): Call => (call.args[0]?.kind === "call" ? innermost(call.args[0]) : call);

const applyTo = (call: Call, name: Name): Call => ({
  ...call,
  args: call.args.with(0, call.args[0]?.kind === "call" ? applyTo(call.args[0], name) : name),
});

function expand(field: SelectField, schema: Schema, looseTags: readonly string[]): SelectField[] {
  const { expression, span } = field;
  const call = expression.kind === "call" ? expression : undefined;
  const pattern = call ? innermost(call).args[0] : expression;
  if (pattern?.kind !== "wildcard" && pattern?.kind !== "regex") return [field];
  const named =
    (cast: "field" | "tag") =>
    (name: string): Name => ({ kind: "name", name, cast, span });
  const names = [...sortedKeys(schema.fields).map(named("field")), ...looseTags.map(named("tag"))]
    .filter(({ name, cast }) =>
      pattern.kind === "regex" ? matches(regex(pattern.value), name) : (pattern.cast ?? cast) === cast,
    )
    .sort((a, b) => compareText(a.name, b.name));
  if (!call) return names.map((name) => ({ expression: name, span }));
  return names
    .filter(({ name, cast }) => cast === "field" && takesType(innermost(call).name, schema.fields.get(name)))
    .map((name) => ({
      expression: applyTo(call, name),
      alias: `${field.alias ?? call.name}_${name.name}`,
      span,
    }));
}

/** `top(value, host, 3)` also selects the host. */
function withRankedNames(field: SelectField): SelectField[] {
  const { expression, span } = field;
  const isRanking = expression.kind === "call" && (expression.name === "top" || expression.name === "bottom");
  return [
    field,
    ...(isRanking ? expression.args.slice(1, -1) : []).map((name) => ({ expression: name, span })),
  ];
}

/** `looseTags` are those that the query does not group by. */
export function columnsOf(
  fields: readonly SelectField[],
  schema: Schema,
  looseTags: readonly string[],
): Column[] {
  const expanded = fields
    .filter(({ expression }) => expression.kind !== "name" || expression.name !== "time")
    .flatMap((field) => expand(field, schema, looseTags))
    .flatMap(withRankedNames);
  const taken = new Set(expanded.map(({ alias }) => alias));
  return expanded.map(({ expression, alias }) => {
    const stem = defaultName(expression);
    let name = alias ?? stem;
    for (let suffix = 1; !alias && taken.has(name); suffix++) name = `${stem}_${suffix}`;
    taken.add(name);
    return { name, expression };
  });
}
