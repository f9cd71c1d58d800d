/** Finds what statements need from outside themselves. */
import type { Expr, Statement } from "../flux/tree.ts";
import { childrenOf } from "../flux/walk.ts";
import { spellable } from "./spell.ts";

export interface Uses {
  readonly packages: Set<string>;
  readonly definitions: Set<string>;
  /** Every plain name that is bound or read, in any scope. */
  readonly names: Set<string>;
}

export function usesOf(statements: readonly Statement[]): Uses {
  const uses: Uses = { packages: new Set(), definitions: new Set(), names: new Set() };

  function visit(written: Expr): void {
    const expr = spellable(written);
    if (expr.type === "imported") uses.packages.add(expr.path);
    else if (expr.type === "library") uses.definitions.add(expr.name);
    else if (expr.type === "identifier") uses.names.add(expr.name);
    else if (expr.type === "record" && expr.with) uses.names.add(expr.with);
    else if (expr.type === "function") {
      for (const { name } of [...expr.parameters, ...expr.locals]) uses.names.add(name);
    }
    childrenOf(expr).forEach(visit);
  }

  for (const statement of statements) {
    if (statement.type === "assignment") uses.names.add(statement.name);
    if (statement.type === "option") visit(statement.target);
    if (statement.type !== "comment") visit(statement.value);
  }
  return uses;
}
