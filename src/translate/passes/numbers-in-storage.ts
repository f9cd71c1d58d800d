/** Has storage leave out a field's values that are not numbers. That is far quicker than a test of each in Flux. */
import { and, binary, float, or } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { mapChildren } from "../../flux/walk.ts";
import { allSame, filter, isNumber, rename, VALUE } from "../../expressions/steps.ts";
import { calls } from "./recognise.ts";

/** In storage, a comparison of a number with a text or a boolean is false. */
const IS_NUMERIC = or(binary(VALUE, ">=", float(0)), binary(VALUE, "<", float(0)));

type Step = Expr & { readonly type: "pipe" };

const isStep = (expr: Expr, name: string): expr is Step => expr.type === "pipe" && calls(expr.call, name);

function conditionOf({ call }: Step): Expr | undefined {
  const fn = call.args[0]?.value;
  return fn?.type === "function" && call.args.length === 1 && !fn.locals.length ? fn.result : undefined;
}

/** The column of `filter(fn: (r) => exists r.NAME and isNumber(v: r.NAME))`. */
function testedColumn(step: Step): string | undefined {
  const condition = conditionOf(step);
  const first = condition?.type === "binary" ? condition.left : undefined;
  const tested = first?.type === "unary" ? first.operand : undefined;
  return tested?.type === "member" && allSame([condition, isNumber(tested)]) ? tested.name : undefined;
}

/** Undefined unless the stream comes straight from storage, with its `_value` in the column `name`. */
function numbersOnly(stream: Expr, name: string): Expr | undefined {
  if (stream.type !== "pipe") return undefined;
  const { input, call } = stream;
  if (name === "_value" && calls(call, "filter") && isStep(input, "range")) {
    const condition = conditionOf(stream);
    if (!condition || !calls(input.input, "from")) return undefined;
    return { ...stream, call: filter(and(condition, IS_NUMERIC))[0]! };
  }
  const renames = allSame([call, rename("_value", name)]);
  const isNeutral = calls(call, "drop") || allSame([call, rename("_measurement", "_name")]);
  const source = renames || isNeutral ? numbersOnly(input, renames ? "_value" : name) : undefined;
  return source && { ...stream, input: source };
}

export function withNumbersFromStorage(original: Expr): Expr {
  if (original.type === "function") return original;
  const expr = mapChildren(original, withNumbersFromStorage);
  if (!isStep(expr, "filter") || expr.comments?.length) return expr;
  const name = testedColumn(expr);
  // The `rename` also keeps a later aggregate out of storage, which would refuse a field of texts.
  return (name !== undefined && name !== "_value" && numbersOnly(expr.input, name)) || expr;
}
