/** Drops the definitions that nothing uses. Some read from storage, so this saves time as well as lines. */
import type { Expr, FluxFile, Statement } from "../../flux/tree.ts";
import { childrenOf } from "../../flux/walk.ts";

/** The library reads these. */
const SETTINGS = ["stateBucket", "stateOwner"];

export function countUses(expr: Expr, uses: Map<string, number>): void {
  if (expr.type === "identifier") uses.set(expr.name, (uses.get(expr.name) ?? 0) + 1);
  for (const child of childrenOf(expr)) countUses(child, uses);
}

export function pruned(file: FluxFile): FluxFile {
  const uses = new Map(SETTINGS.map((name) => [name, 1]));
  function isUsed(statement: Statement): boolean {
    if (statement.type === "assignment" && !uses.has(statement.name)) return false;
    if ("value" in statement) countUses(statement.value, uses);
    return true;
  }
  const used = (statements: readonly Statement[]): Statement[] =>
    statements.toReversed().filter(isUsed).reverse();
  const body = used(file.body);
  return { ...file, body, settings: used(file.settings) };
}
