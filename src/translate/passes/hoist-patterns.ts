/** Compiles a pattern once in a run, and not once for each row, where it does not depend on the row. */
import { assign, id } from "../../flux/build.ts";
import type { Expr, Statement } from "../../flux/tree.ts";
import { mapChildren } from "../../flux/walk.ts";
import { calls } from "./recognise.ts";

/** The `names` of `memberPattern(names: names)`. */
function patternSource(expr: Expr): string | undefined {
  if (expr.type !== "call" || !calls(expr, "memberPattern", "library")) return undefined;
  const names = expr.args[0]!.value;
  return names.type === "identifier" ? names.name : undefined;
}

export function withHoistedPatterns(
  body: readonly Statement[],
  newName: (wanted: string) => string,
): Statement[] {
  const result: Statement[] = [];
  const patterns = new Map<string, Expr>();
  const isDefined = (name: string): boolean =>
    result.some((each) => each.type === "assignment" && each.name === name);

  function hoisted(expr: Expr): Expr {
    const source = patternSource(expr);
    if (source === undefined || !isDefined(source)) return mapChildren(expr, hoisted);
    if (!patterns.has(source)) {
      const name = newName(`${source}Pattern`);
      result.push(assign(name, expr));
      patterns.set(source, id(name));
    }
    return patterns.get(source)!;
  }

  for (const statement of body) {
    const changed = "value" in statement ? { ...statement, value: hoisted(statement.value) } : statement;
    result.push(changed);
  }
  return result;
}
