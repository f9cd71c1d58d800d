import { binary, ifElse, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";

export type Level = "OK" | "INFO" | "WARNING" | "CRITICAL";

export const isLevel = (level: Expr, name: Level): Expr => binary(level, "==", str(name));

const exprOf = (value: string | Expr): Expr => (typeof value === "string" ? str(value) : value);

export function byLevel(
  level: Expr,
  cases: Partial<Record<Level, string | Expr>>,
  otherwise: string | Expr,
): Expr {
  return Object.entries(cases).reduceRight(
    (rest, [name, value]) => ifElse(isLevel(level, name as Level), exprOf(value), rest),
    exprOf(otherwise),
  );
}
