/** `join().fill(0)`: a missing input gets the number, under the names that the first input present, in the point or the batch, has. */
import { fillNames } from "../../diagnostics/kinds/arrival.ts";
import { filter, lib, mapWith, namesExpr, nullOf, unionOf } from "../../expressions/steps.ts";
import {
  and,
  call,
  column,
  exists,
  FALSE,
  ifElse,
  imported,
  int,
  not,
  or,
  pipe,
  str,
  text,
  TRUE,
} from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Scalar } from "../../pipeline/value.ts";
import type { Context } from "../context.ts";
import { namesOf, withFields } from "../flow/columns.ts";
import { type Entry, type Flow, through } from "../flow/flow.ts";
import { ordered } from "../flow/layout.ts";
import { standIn } from "../flow/stand-in.ts";
import { markOf } from "./prefixes.ts";

export interface Filling {
  readonly sides: readonly Flow[];
  readonly prefixes: readonly string[];
  /** Each input's values, before they are put side by side. */
  readonly values: readonly Expr[];
  readonly filler: Scalar;
}

/** Whether the first input that is present has a field of this name. */
function firstHas(name: string, { sides, prefixes }: Filling): Expr {
  return sides.reduceRight((rest, { fields }, index) => {
    const entry = fields.named.get(name);
    const has = !entry ? FALSE : entry.optional ? exists(column(prefixes[index] + entry.column)) : TRUE;
    return or(and(exists(markOf(prefixes[index]!)), has), and(not(exists(markOf(prefixes[index]!))), rest));
  }, FALSE);
}

/** Gives every row of a batch, as `_pattern`, the text that `value` has for the first point of the first input with any. */
export function withPattern(paired: Flow, prefixes: readonly string[], value: Expr, context: Context): Flow {
  const side = prefixes.reduceRight(
    (rest, prefix, index) => ifElse(exists(markOf(prefix)), int(index), rest),
    int(0),
  );
  const steps = [mapWith({ _side: side, _pattern: value }), lib("withFirstPattern")];
  return through(ordered(paired, context), steps, { sorted: !paired.order.includes("_nth") });
}

function withNamedField(flow: Flow, prefix: string, name: string, filling: Filling, context: Context): Flow {
  const { filler } = filling;
  const own = flow.fields.named.get(prefix + name);
  const entry: Entry = own ?? { column: prefix + name, types: [filler.kind], optional: true };
  const isInPattern = flow.batches
    ? call(imported("strings", "containsStr"), { v: column("_pattern"), substr: str(`\n${name}\n`) })
    : firstHas(name, filling);
  const isMissing = and(not(exists(markOf(prefix))), isInPattern);
  const rows = context.code.shared(`${context.node.name}Paired`, flow.rows);
  const { types, apply } = standIn(rows, entry, filler, context);
  const next = apply((value) =>
    pipe(
      rows,
      mapWith([[entry.column, ifElse(isMissing, value, own ? column(entry.column) : nullOf(filler.kind))]]),
    ),
  );
  return withFields(
    { ...flow, rows: next },
    [[prefix + name, { types, optional: true, computed: own?.computed }]],
    context,
  );
}

/** Where only the data can tell the names. */
function withEveryField(flow: Flow, { sides, prefixes, values, filler }: Filling, context: Context): Flow {
  const { code, node } = context;
  const paired = code.shared(`${node.name}Paired`, flow.rows);
  const fillers = prefixes.flatMap((missing, side) =>
    prefixes.flatMap((present, index) => {
      if (present === missing) return [];
      const lacking = [missing, ...prefixes.slice(0, index)].map((prefix) => not(exists(markOf(prefix))));
      const args = {
        present: str(present),
        missing: str(missing),
        itsFields: namesExpr(namesOf(sides[side]!.fields)),
        value: code.argument(filler),
      };
      return pipe(paired, ...filter(and(exists(markOf(present)), ...lacking)), lib("fillerValues", args));
    }),
  );
  const added = code.define(`${node.name}Fillers`, unionOf(fillers));
  const all = lib("changedNames", { names: flow.fields.all, add: pipe(added, lib("fieldKeysOf")) });
  const rows = pipe(unionOf([...values, added]), lib("sideBySide"));
  return { ...flow, rows, fields: { ...flow.fields, all: code.define(`${node.name}AllFields`, all) } };
}

export function filled(paired: Flow, filling: Filling, context: Context): Flow {
  const { sides, prefixes } = filling;
  const { node, needs, report } = context;
  if (paired.fields.all) {
    if (paired.batches) report(fillNames(node.span));
    return withEveryField(paired, filling, context);
  }
  const names = [...new Set(sides.flatMap(({ fields }) => [...fields.named.keys()]))];
  const isWanted = (name: string): boolean =>
    needs.allFields || needs.references.has(name) || needs.fields.has(name);
  const listed = text(...names.map((name) => ifElse(firstHas(name, filling), str(`\n${name}\n`), str(""))));
  let flow = paired.batches ? withPattern(paired, prefixes, listed, context) : paired;
  for (const [index, prefix] of prefixes.entries()) {
    const donors = paired.batches ? sides : sides.toSpliced(index, 1);
    for (const name of names)
      if (isWanted(prefix + name) && donors.some(({ fields }) => fields.named.has(name)))
        flow = withNamedField(flow, prefix, name, filling, context);
  }
  return flow;
}
