/** Choices by an event's level, made on its rank. */
import { binary, ifElse, library, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Event } from "../event.ts";

const LEVELS = ["OK", "INFO", "WARNING", "CRITICAL"] as const;
export type Level = (typeof LEVELS)[number];
type Ranked = Pick<Event, "rank">;

export const isLevel = ({ rank }: Ranked, name: Level): Expr => binary(rank, "==", library(name));

export function byLevel(
  event: Ranked,
  cases: Partial<Record<Level, string | Expr>>,
  otherwise: string | Expr,
): Expr {
  const asExpr = (value: string | Expr): Expr => (typeof value === "string" ? str(value) : value);
  return LEVELS.reduce((lower, name) => {
    const value = cases[name];
    return value === undefined ? lower : ifElse(isLevel(event, name), asExpr(value), lower);
  }, asExpr(otherwise));
}
