/** `join` and `combine` put a prefix before the names of each input. */
import type { Names } from "../../expressions/row.ts";
import { binary, call, column, fn, id, imported, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Context } from "../context.ts";
import { mergedNames } from "../flow/columns.ts";
import type { Columns, Entry } from "../flow/flow.ts";

function prefixedNames(prefix: string, { all, named }: Columns): Names {
  if (!all) return [...named.keys()].map((name) => prefix + name);
  return call(imported("array", "map"), { arr: all, fn: fn(["x"], binary(str(prefix), "+", id("x"))) });
}

export function prefixedColumns(
  sides: readonly Columns[],
  prefixes: readonly string[],
  hint: string,
  context: Context,
  more: Names = [],
): Columns {
  const entries = sides.flatMap(({ named }, index) =>
    [...named].map(([name, entry]): [string, Entry] => [
      prefixes[index] + name,
      { ...entry, column: prefixes[index] + entry.column },
    ]),
  );
  const lists = sides.map((side, index) => prefixedNames(prefixes[index]!, side));
  const all: Expr | undefined = sides.some((side) => side.all)
    ? mergedNames([...lists, more], hint, context)
    : undefined;
  return { named: new Map(entries), all };
}

/** Holds the measurement of an input, in the joined points that have it. */
export const markOf = (prefix: string): Expr => column(`${prefix}_name`);
