/** Looks through Flux trees, and rebuilds them. */
import type { Call, Expr, Property } from "./tree.ts";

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
export function descendantsOf(expr: Expr): Expr[] {
  const found: Expr[] = [];
  function visit(each: Expr): void {
    found.push(each);
    childrenOf(each).forEach(visit);
  }
  visit(expr);
  return found;
}

/** The same expression with `change` applied to each of its children. */
export function mapChildren(expr: Expr, change: (child: Expr) => Expr): Expr {
  const changeValue = <Holder extends { readonly value: Expr }>(holder: Holder): Holder => ({
    ...holder,
    value: change(holder.value),
  });
  switch (expr.type) {
    case "interpolation":
      return { ...expr, parts: expr.parts.map((part) => (typeof part === "string" ? part : change(part))) };
    case "array":
      return { ...expr, items: expr.items.map((item) => change(item)) };
    case "dictionary":
      return { ...expr, entries: expr.entries.map(([key, value]) => [change(key), change(value)]) };
    case "record":
      return { ...expr, properties: expr.properties.map<Property>(changeValue) };
    case "member":
      return { ...expr, object: change(expr.object) };
    case "index":
      return { ...expr, array: change(expr.array), index: change(expr.index) };
    case "unary":
      return { ...expr, operand: change(expr.operand) };
    case "binary":
      return { ...expr, left: change(expr.left), right: change(expr.right) };
    case "conditional":
      return { ...expr, test: change(expr.test), then: change(expr.then), otherwise: change(expr.otherwise) };
    case "function":
      return {
        ...expr,
        parameters: expr.parameters.map((each) =>
          typeof each.default === "object" ? { ...each, default: change(each.default) } : each,
        ),
        locals: expr.locals.map(changeValue),
        result: change(expr.result),
      };
    case "call":
      return { ...expr, callee: change(expr.callee), args: expr.args.map<Property>(changeValue) };
    case "pipe":
      return { ...expr, input: change(expr.input), call: change(expr.call) as Call };
    default:
      return expr;
  }
}
