/** Rewrites what Flux cannot read, such as a value that it has no literal for, as an expression that means the same. */
import { binary, call, imported, int, operandsOf, str } from "../flux/build.ts";
import type { Expr } from "../flux/tree.ts";
import { floatLiteral, regexLiteral } from "./literals.ts";

const SMALLEST_INT = -(2n ** 63n);

const LONGEST_CHAIN = 64;

/** Flux nests at most 180 levels, and each operator of a chain is one. So a long chain is written in bracketed parts. */
function inParts(expr: Expr, operator: "and" | "or"): Expr {
  const operands = operandsOf(expr, operator);
  if (operands.length <= LONGEST_CHAIN) return expr;
  const chain = (some: readonly Expr[]): Expr => some.reduce((left, right) => binary(left, operator, right));
  const size = Math.ceil(Math.sqrt(operands.length));
  const parts = Array.from({ length: Math.ceil(operands.length / size) }, (_, index) => index * size);
  return chain(parts.map((start) => chain(operands.slice(start, start + size))));
}

export function spellable(expr: Expr): Expr {
  if (expr.type === "binary" && (expr.operator === "and" || expr.operator === "or"))
    return inParts(expr, expr.operator);
  if (expr.type === "int" && expr.value === SMALLEST_INT) return binary(int(SMALLEST_INT + 1n), "-", int(1));
  if (expr.type === "float" && !floatLiteral(expr.value)) {
    return call("float", {
      v: str(
        String(expr.value)
          .replace(/^Infinity/, "+Inf")
          .replace("Infinity", "Inf"),
      ),
    });
  }
  if (expr.type === "regex" && !regexLiteral(expr.pattern)) {
    return call(imported("regexp", "compile"), { v: str(expr.pattern) });
  }
  return expr;
}
