/** Looks through Flux trees. */
import type { Expr } from "./tree.ts";

export function childrenOf(expr: Expr): readonly Expr[] {
  switch (expr.type) {
    case "interpolation":
      return expr.parts.filter((part) => typeof part !== "string");
    case "array":
      return expr.items;
    case "dictionary":
      return expr.entries.flat();
    case "record":
      return expr.properties.map(({ value }) => value);
    case "member":
      return [expr.object];
    case "index":
      return [expr.array, expr.index];
    case "unary":
      return [expr.operand];
    case "binary":
      return [expr.left, expr.right];
    case "conditional":
      return [expr.test, expr.then, expr.otherwise];
    case "function":
      return [
        ...expr.parameters.flatMap((each) => (typeof each.default === "object" ? [each.default] : [])),
        ...expr.locals.map(({ value }) => value),
        expr.result,
      ];
    case "call":
      return [expr.callee, ...expr.args.map(({ value }) => value)];
    case "pipe":
      return [expr.input, expr.call];
    default:
      return [];
  }
}

/** The expression and all that it holds, at any depth. */
export const descendantsOf = (expr: Expr): Expr[] => [expr, ...childrenOf(expr).flatMap(descendantsOf)];
