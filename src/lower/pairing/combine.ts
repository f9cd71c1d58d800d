/** `|combine(a, b)` pairs the points of one group and time with each other. */
import { translateCondition } from "../../expressions/lambdas/index.ts";
import {
  allNames,
  filter,
  isAmong,
  keep,
  lib,
  mapWith,
  numbered,
  TIME,
  ungroup,
} from "../../expressions/steps.ts";
import { groupId } from "../../expressions/templates/index.ts";
import {
  and,
  binary,
  column,
  FALSE,
  ifElse,
  not,
  or,
  pipe,
  str,
  strings,
  text,
  TRUE,
} from "../../flux/build.ts";
import type { Context, Lowering } from "../context.ts";
import { changedList, columnsOf, groupTags } from "../flow/columns.ts";
import { type Columns, type Entry, type Flow, through, tickKey } from "../flow/flow.ts";
import { gathered } from "../flow/gathering.ts";
import { withLambdaMemory } from "../flow/lambdas.ts";
import { groupKey, ordered, unbatched, warnOfFirstName } from "../flow/layout.ts";
import { viewOf } from "../flow/view.ts";
import { prefixedColumns } from "./prefixes.ts";

/** The tags that a point is not grouped by. These get a prefix, as its fields do. */
function looseTags({ grouping, tags }: Flow, context: Context): Columns {
  if (grouping.all && grouping.all === tags.all) return { named: new Map() };
  const named = new Map([...tags.named].filter(([tag]) => !grouping.names.includes(tag)));
  if (!grouping.all || !tags.all)
    return { named, all: changedList(tags.all, { remove: grouping.names }, "Loose", context) };
  const others = lib("namesExcept", { names: tags.all, except: grouping.all });
  const all = context.code.define(`${context.node.name}Loose`, others);
  const guarded = [...named].map(([tag, entry]): [string, Entry] => [
    tag,
    { ...entry, only: isAmong(tag, all) },
  ]);
  return { named: new Map(guarded), all };
}

export const combine: Lowering<"combine"> = (props, [input], context) => {
  const { prefixes } = props;
  const passes = prefixes.map((_prefix, index) => `_passes${index}`);
  const tested = props.lambdas.reduce((flow, lambda, index) => {
    const ready = withLambdaMemory(flow, lambda, context, { part: `lambda${index + 1}` });
    return through(ready.flow, [
      mapWith([[passes[index]!, ifElse(translateCondition(lambda, ready.scope).holds, TRUE, FALSE)]]),
    ]);
  }, input);
  if (!input.batches) warnOfFirstName(input, context);
  const flow = gathered(
    through(ordered(tested, context), [numbered("_place")]),
    props.tolerance,
    context.range,
    context.timing,
  );
  const key = [...new Set([...tickKey(flow), ...(flow.batches?.key ?? [])])];
  const match = text(
    groupId(viewOf(flow)),
    ...[TIME, ...key.map(column)].flatMap((v) => ["\n", lib("orEmpty", { v })]),
  );
  const points = context.code.define(
    `${context.node.name}Points`,
    pipe(flow.rows, mapWith({ _match: match })),
  );

  const { grouping } = flow;
  const loose = looseTags(flow, context);
  const columns = allNames(columnsOf(flow.fields), columnsOf(loose), ["_place", ...passes]);
  const sides = prefixes.map((prefix, index) => {
    const shared = index ? strings(["_match"]) : groupKey(flow, "_match", "_time", "_name", ...key);
    return pipe(
      points,
      ...filter(column(passes[index]!)),
      ungroup,
      keep(allNames(columns, shared)),
      lib("withPrefix", { prefix: str(prefix), except: shared }),
    );
  });
  // Of each set of points, every lambda in turn takes the first that is left and that passes it.
  const place = (prefix: string) => column(`${prefix}_place`);
  const isTaken = prefixes.flatMap((earlier, index) =>
    prefixes
      .slice(index + 1)
      .map((later) => or(binary(place(earlier), "<", place(later)), not(column(later + passes[index])))),
  );
  const rows = pipe(
    sides.reduce((paired, other) => pipe(paired, lib("pairedWith", { other }))),
    ...filter(and(...isTaken)),
  );
  const tags = prefixedColumns(
    prefixes.map(() => loose),
    prefixes,
    "Tags",
    context,
    grouping.all ?? grouping.names,
  );
  const own = groupTags(flow);
  return {
    ...unbatched(flow),
    rows,
    fields: prefixedColumns(
      prefixes.map(() => flow.fields),
      prefixes,
      "Fields",
      context,
    ),
    tags: { named: new Map([...own.named, ...tags.named]), all: tags.all ?? own.all },
    grouping: { ...grouping, nullKeys: true },
    order: [...key, "_time", ...prefixes.map((prefix) => `${prefix}_place`)],
    grouped: false,
    sorted: false,
    tagsInKey: false,
    distinctTimes: false,
  };
};
