/** A stored field stands in the column of its name, unless a tag or the task has a column of that name. */
import { FIELD, mapWith } from "../../expressions/steps.ts";
import { binary, ifElse, str } from "../../flux/build.ts";
import type { Call } from "../../flux/tree.ts";
import { apart, isScratch } from "../flow/scratch.ts";

export const fieldColumnOf = (name: string, isAlsoTag: boolean): string =>
  isAlsoTag || isScratch(name) ? apart(name) : name;

/** Renames the fields that need it, before a pivot. */
export function apartFields(fields: readonly string[], columnOf: (name: string) => string): Call[] {
  const renamed = fields
    .filter((name) => columnOf(name) !== name)
    .reduce((rest, name) => ifElse(binary(FIELD, "==", str(name)), str(columnOf(name)), rest), FIELD);
  return renamed === FIELD ? [] : [mapWith({ _field: renamed })];
}
