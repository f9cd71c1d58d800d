/** Rewrites the values that Flux has no literal for as expressions that give them. */
import { binary, call, imported, int, str } from "../flux/build.ts";
import type { Expr } from "../flux/tree.ts";
import { floatLiteral, regexLiteral } from "./literals.ts";

const SMALLEST_INT = -(2n ** 63n);

export function spellable(expr: Expr): Expr {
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
