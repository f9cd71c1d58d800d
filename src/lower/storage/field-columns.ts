/** A stored field stands in the column of its name, unless a tag or the task has a column of that name. */
import { FIELD, lib, mapWith } from "../../expressions/steps.ts";
import { binary, call, ifElse, imported, library, str } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { Context } from "../context.ts";
import { apart, isReserved } from "../flow/scratch.ts";

export const fieldColumnOf = (name: string, isAlsoTag: boolean): string =>
  isAlsoTag || isReserved(name) ? apart(name) : name;

/** Renames the fields that need it, before a pivot. */
export function apartFields(fields: readonly string[], columnOf: (name: string) => string): Call[] {
  const renamed = fields
    .filter((name) => columnOf(name) !== name)
    .reduce((rest, name) => ifElse(binary(FIELD, "==", str(name)), str(columnOf(name)), rest), FIELD);
  return renamed === FIELD ? [] : [mapWith({ _field: renamed })];
}

/** For fields that only the data can name: their columns, and the step that renames those which need it. */
export function unnamedApart(names: Expr, { code, node }: Context): { columns: Expr; step: Call } {
  const columns = code.define(
    `${node.name}Columns`,
    call(imported("array", "map"), { arr: names, fn: library("columnFor") }),
  );
  return { columns, step: lib("fieldsApart", { columns }) };
}
