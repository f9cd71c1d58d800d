/** `join().fill(0)`: a missing input gets the number, under the names that the first input present has. */
import { and, column, exists, ifElse, not, or, pipe, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Scalar } from "../../pipeline/value.ts";
import { namesOf, withFields } from "../flow/columns.ts";
import type { Entry, Flow } from "../flow/flow.ts";
import { standIn } from "../flow/stand-in.ts";
import type { Context } from "../node.ts";
import { filter, lib, mapWith, namesExpr, nullOf, unionOf } from "../steps.ts";
import { markOf } from "./prefixes.ts";

export interface Filling {
  readonly sides: readonly Flow[];
  readonly prefixes: readonly string[];
  /** Each input's values, before they are put side by side. */
  readonly values: readonly Expr[];
  readonly filler: Scalar;
}

function withNamedField(
  flow: Flow,
  prefix: string,
  name: string,
  { prefixes, filler }: Filling,
  context: Context,
): Flow {
  const { references, fields, allFields } = context.needs;
  const patterns = prefixes
    .filter((other) => other !== prefix)
    .flatMap((other) => flow.fields.named.get(other + name) ?? []);
  if (!patterns.length || !(allFields || references.has(prefix + name) || fields.has(prefix + name)))
    return flow;
  const own = flow.fields.named.get(prefix + name);
  const entry: Entry = own ?? { column: prefix + name, types: [filler.kind], optional: true };
  const isMissing = and(
    not(exists(markOf(prefix))),
    or(...patterns.map((pattern) => exists(column(pattern.column)))),
  );
  const rows = context.task.shared(`${context.node.name}Paired`, flow.rows);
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
  const { task, node } = context;
  const paired = task.shared(`${node.name}Paired`, flow.rows);
  const fillers = prefixes.flatMap((missing, side) =>
    prefixes.flatMap((present, index) => {
      if (present === missing) return [];
      const lacking = [missing, ...prefixes.slice(0, index)].map((prefix) => not(exists(markOf(prefix))));
      const args = {
        present: str(present),
        missing: str(missing),
        itsFields: namesExpr(namesOf(sides[side]!.fields)),
        value: task.argument(filler),
      };
      return pipe(paired, ...filter(and(exists(markOf(present)), ...lacking)), lib("fillerValues", args));
    }),
  );
  const added = task.define(`${node.name}Fillers`, unionOf(fillers));
  const all = lib("changedNames", { names: flow.fields.all, add: pipe(added, lib("fieldKeysOf")) });
  const rows = pipe(unionOf([...values, added]), lib("sideBySide"));
  return { ...flow, rows, fields: { ...flow.fields, all: task.define(`${node.name}AllFields`, all) } };
}

export function filled(paired: Flow, filling: Filling, context: Context): Flow {
  if (paired.fields.all) return withEveryField(paired, filling, context);
  const names = new Set(filling.sides.flatMap(({ fields }) => [...fields.named.keys()]));
  let flow = paired;
  for (const prefix of filling.prefixes)
    for (const name of names) flow = withNamedField(flow, prefix, name, filling, context);
  return flow;
}
