/** A topic handler's `match`, as an ordinary lambda: each of its own functions becomes a reference such as `"level()"`. */
import type { Span } from "../diagnostics/diagnostic.ts";
import { excerptAt } from "../parse/excerpt.ts";
import { type Expression, type Lambda, operandsOf } from "../parse/expression.ts";
import { parseLambdaBody } from "../parse/tickscript/parse.ts";
import { Scope } from "../pipeline/scope.ts";

const FUNCTIONS = ["changed", "level", "name", "taskName", "alertDuration"];

function withReferences(expression: Expression): Expression {
  if (expression.kind === "unary") return { ...expression, operand: withReferences(expression.operand) };
  if (expression.kind === "binary")
    return { ...expression, left: withReferences(expression.left), right: withReferences(expression.right) };
  if (expression.kind !== "call") return expression;
  const { name, args, span } = expression;
  return FUNCTIONS.includes(name)
    ? { kind: "reference", name: `${name}()`, span }
    : { ...expression, args: args.map(withReferences) };
}

const tagsIn = (expression: Expression): string[] =>
  expression.kind === "reference" && !expression.name.endsWith("()")
    ? [expression.name]
    : operandsOf(expression).flatMap(tagsIn);

/** An event that lacks one of `tags` does not match, whatever the rest says. */
export function parseMatch(text: string, span: Span): Lambda & { readonly tags: readonly string[] } {
  const scope = new Scope();
  ["OK", "INFO", "WARNING", "CRITICAL"].forEach((name, rank) =>
    scope.define(name, { kind: "int", value: BigInt(rank), span }, span),
  );
  const body = withReferences(scope.resolve(parseLambdaBody(excerptAt(text, span))));
  return { body, span, tags: tagsIn(body) };
}
