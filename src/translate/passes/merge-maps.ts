/** Makes one `map` of two in a row, where the second reads nothing that the first sets. Flux compiles each for every table. */
import { call, rowFn } from "../../flux/build.ts";
import type { Call, Expr, Property } from "../../flux/tree.ts";
import { childrenOf, mapChildren } from "../../flux/walk.ts";

/** The columns of `map(fn: (r) => ({r with …}))`. */
function columnsSetBy({ callee, args: [only] }: Call): readonly Property[] | undefined {
  if (callee.type !== "identifier" || callee.name !== "map" || only?.value.type !== "function")
    return undefined;
  const { locals, result } = only.value;
  return !locals.length && result.type === "record" && result.with === "r" ? result.properties : undefined;
}

function mayRead(expr: Expr, columns: ReadonlySet<string>): boolean {
  if (expr.type === "member" && expr.object.type === "identifier" && expr.object.name === "r")
    return columns.has(expr.name);
  return expr.type === "identifier"
    ? expr.name === "r"
    : childrenOf(expr).some((child) => mayRead(child, columns));
}

export function withMergedMaps(original: Expr): Expr {
  if (original.type === "function") return original;
  const expr = mapChildren(original, withMergedMaps);
  if (expr.type !== "pipe" || expr.input.type !== "pipe" || expr.comments?.length) return expr;
  const [first, second] = [columnsSetBy(expr.input.call), columnsSetBy(expr.call)];
  if (!first || !second) return expr;
  const set = new Set(first.map(({ key }) => key));
  if (second.some(({ key, value }) => set.has(key) || mayRead(value, set))) return expr;
  return {
    ...expr.input,
    call: call("map", { fn: rowFn({ type: "record", with: "r", properties: [...first, ...second] }) }),
  };
}
