/** The forms that several passes look for. */
import type { Expr } from "../../flux/tree.ts";

/** Whether it calls this function of Flux's prelude, or of our library. */
export const calls = (expr: Expr, name: string, from: "identifier" | "library" = "identifier"): boolean =>
  expr.type === "call" && expr.callee.type === from && expr.callee.name === name;

/** The `NAME` of `r.NAME`. */
export const columnRead = (expr: Expr): string | undefined =>
  expr.type === "member" && expr.object.type === "identifier" && expr.object.name === "r"
    ? expr.name
    : undefined;
