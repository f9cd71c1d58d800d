/** `a = from(…)` and `b = a |> mean()` become one pipeline, where nothing else uses `a`. */
import type { Assignment, Expr, Statement } from "../../flux/tree.ts";
import { mapChildren } from "../../flux/walk.ts";
import { countUses } from "./prune.ts";

const headOf = (expr: Expr): Expr => (expr.type === "pipe" ? headOf(expr.input) : expr);
const withHead = (expr: Expr, head: Expr): Expr =>
  expr.type === "pipe" ? { ...expr, input: withHead(expr.input, head) } : head;

/** Replaces each name that only stands for another. */
function withoutAliases(body: readonly Statement[], kept: ReadonlySet<string>): Statement[] {
  const aliases = new Map<string, Expr>();
  const resolved = (expr: Expr): Expr =>
    expr.type === "identifier" ? (aliases.get(expr.name) ?? expr) : mapChildren(expr, resolved);
  return body.flatMap((statement): Statement[] => {
    if (!("value" in statement)) return [statement];
    const value = aliases.size ? resolved(statement.value) : statement.value;
    if (statement.type !== "assignment" || value.type !== "identifier" || kept.has(statement.name))
      return [{ ...statement, value }];
    aliases.set(statement.name, value);
    return [];
  });
}

export function inlined(original: readonly Statement[], kept: ReadonlySet<string>): Statement[] {
  const body = withoutAliases(original, kept);
  const uses = new Map<string, number>();
  for (const statement of body) if ("value" in statement) countUses(statement.value, uses);

  const result = new Set<Statement>();
  const candidates = new Map<string, Assignment>();
  for (let statement of body) {
    if ("value" in statement) {
      const head = headOf(statement.value);
      const source = head.type === "identifier" ? candidates.get(head.name) : undefined;
      if (source) {
        result.delete(source);
        const comments = [...(source.comments ?? []), ...(statement.comments ?? [])];
        statement = { ...statement, value: withHead(statement.value, source.value), comments };
      }
    }
    if (
      statement.type === "assignment" &&
      statement.value.type !== "conditional" &&
      uses.get(statement.name) === 1 &&
      !kept.has(statement.name)
    )
      candidates.set(statement.name, statement);
    result.add(statement);
  }
  return [...result];
}
