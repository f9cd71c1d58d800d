/** InfluxDB 2.7.12 loses the cell when a column's first text that differs from those above it is "". */
import type { Span } from "../../diagnostics/diagnostic.ts";
import { emptyText } from "../../diagnostics/kinds/columns.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Context } from "../context.ts";

function hasEmptyBranch(value: Expr): boolean {
  if (value.type === "string") return value.value === "";
  if (value.type === "call") return value.callee.type === "library" && value.callee.name === "tagOf";
  if (value.type === "interpolation")
    return value.parts.every((part) => typeof part !== "string" && hasEmptyBranch(part));
  return value.type === "conditional" && [value.then, value.otherwise].some(hasEmptyBranch);
}

/** For a value that is to fill a column. */
export function warnOfEmptyText(value: Expr, span: Span, { report }: Context): void {
  if (value.type !== "string" && hasEmptyBranch(value)) report(emptyText(span));
}
