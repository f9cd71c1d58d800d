/** Has a `map` work out once for each row what it would work out several times. Every call is slow in Flux. */
import { assign, id } from "../../flux/build.ts";
import type { Assignment, Expr } from "../../flux/tree.ts";
import { childrenOf, mapChildren } from "../../flux/walk.ts";
import { allSame } from "../../expressions/steps.ts";
import { ROW_JSON } from "../../expressions/templates/json.ts";
import { calls, columnRead } from "./recognise.ts";

type RowFunction = Expr & { readonly type: "function" };
type NewName = (wanted: string) => string;

/** A name for each value that cannot fail, and so may be worked out before it is known to be needed. */
function nameOf(expr: Expr): string | undefined {
  if (expr.type !== "call") return undefined;
  const given = expr.args[0]?.value;
  if (calls(expr, "string"))
    return given?.type === "call" && allSame([expr, ROW_JSON]) ? "rowJson" : undefined;
  const tested = given && calls(expr, "isNumber", "library") ? columnRead(given) : undefined;
  return tested === undefined ? undefined : `${tested}IsNumber`;
}

function sharing(fn: RowFunction, newName: NewName): RowFunction {
  const seen = new Set<string>();
  const locals = new Map<string, Assignment>();

  function find(expr: Expr): void {
    const name = nameOf(expr);
    if (name === undefined) return expr.type === "function" ? undefined : childrenOf(expr).forEach(find);
    if (seen.has(name) && !locals.has(name)) locals.set(name, assign(newName(name), expr));
    seen.add(name);
  }

  function replaced(expr: Expr): Expr {
    const local = locals.get(nameOf(expr) ?? "");
    return local ? id(local.name) : expr.type === "function" ? expr : mapChildren(expr, replaced);
  }

  find(fn.result);
  return locals.size
    ? { ...fn, locals: [...fn.locals, ...locals.values()], result: replaced(fn.result) }
    : fn;
}

export function withSharedValues(expr: Expr, newName: NewName): Expr {
  const isMap = calls(expr, "map");
  return mapChildren(expr, (child) =>
    child.type !== "function" ? withSharedValues(child, newName) : isMap ? sharing(child, newName) : child,
  );
}
