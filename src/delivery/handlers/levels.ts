/** Choices by an event's level, made on its rank. */
import { array, binary, library, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { EventView } from "../../expressions/row.ts";

const LEVELS = ["OK", "INFO", "WARNING", "CRITICAL"] as const;
export type Level = (typeof LEVELS)[number];
type Ranked = Pick<EventView, "rank">;

export const isLevel = ({ rank }: Ranked, name: Level): Expr => binary(rank, "==", library(name));

export function byLevel(
  { rank }: Ranked,
  cases: Partial<Record<Level, string | Expr>>,
  otherwise: string | Expr,
): Expr {
  const choices = LEVELS.map((name) => cases[name] ?? otherwise).map((value) =>
    typeof value === "string" ? str(value) : value,
  );
  return { type: "index", array: array(choices), index: rank };
}
