/**
 * `a|join(b).as('a', 'b')`: each input's fields become rows under their prefixed names, and a `pivot` puts those of
 * one group and time side by side. The first point of a time pairs with the other inputs' first, and so on.
 */
import { twinBatches } from "../../diagnostics/kinds/arrival.ts";
import {
  allSame,
  duplicate,
  extendKey,
  filter,
  group,
  lib,
  mapWith,
  namesAnd,
  TIME,
  unionOf,
} from "../../expressions/steps.ts";
import { and, column, exists, ifElse, pipe, str, TRUE } from "../../flux/build.ts";
import { withBatchTags } from "../batches/reduction.ts";
import type { Context, Lowering } from "../context.ts";
import { columnsOf, groupTags } from "../flow/columns.ts";
import { type Entry, type Flow, through } from "../flow/flow.ts";
import { mergedGrouping } from "../flow/grouping.ts";
import { keepingHeads, warnOfFirstName, withoutNullTags } from "../flow/layout.ts";
import { filled, withPattern } from "./join-fill.ts";
import { aligned, copiedTo, sharedKey, tagKey } from "./join-partners.ts";
import { markOf, prefixedColumns } from "./prefixes.ts";

function namedAfterFirstInput(joined: Flow, prefixes: readonly string[], context: Context): Flow {
  const name = prefixes.map(markOf).reduceRight((rest, mark) => ifElse(exists(mark), mark, rest));
  if (!joined.batches) return through(joined, [mapWith({ _name: name })]);
  // In the key, the name outlasts an aggregate.
  const steps = [duplicate("_pattern", "_name"), extendKey("_name")];
  const batches = { ...joined.batches, key: [...joined.batches.key, "_name"], heads: undefined };
  return through(withPattern(joined, prefixes, name, context), steps, { batches });
}

export const join: Lowering<"join"> = (props, given, context) => {
  const { prefixes, isOuter, filler } = props;
  const { code, node } = context;
  // The tags that `default` gave a batch are part of its group.
  const inputs = given.map((input) =>
    input.batches?.ownTags?.size ? withBatchTags({ ...input, batches: input.batches }, context) : input,
  );
  for (const input of inputs) if (input.batches) warnOfFirstName(input, context);
  if (inputs.some(({ batches }) => batches?.key.includes("_group"))) context.report(twinBatches(node.span));
  const key = sharedKey(inputs, props, context);
  const own = inputs
    .map((input) => aligned(input, key, props, context))
    .map((flow) => ({ ...flow, rows: code.shared(`${node.name}Input`, flow.rows) }));
  const isBroad = ({ grouping }: Flow): boolean =>
    props.on.length > 0 && !grouping.all && grouping.names.length <= props.on.length;
  const narrow = own.find((flow) => !isBroad(flow));
  const sides = own.map((flow) => (narrow && isBroad(flow) ? copiedTo(flow, narrow, key, props) : flow));

  const values = sides.map((side, index) => {
    const columns = tagKey(side, ...key);
    const evened = withoutNullTags(side, context);
    const prefixed = lib("prefixedValues", {
      prefix: str(prefixes[index]!),
      key: columns,
      fields: namesAnd(columnsOf(side.fields), ["_name"]),
    });
    return code.define(
      `${node.name}${props.names[index]!.replace(/^./, (letter) => letter.toUpperCase())}`,
      pipe(side.rows, ...(evened.length ? [group(columns), ...evened] : []), prefixed),
    );
  });
  const grouping = isOuter
    ? mergedGrouping(
        sides.map((side) => ({ ...side, tags: groupTags(side) })),
        context,
      )
    : sides[0]!.grouping;
  const batchKey = key.filter((name) => name !== "_nth" && (name !== "_origin" || given[0].batches));
  const clock = key.includes("_tick") ? column("_tick") : TIME;
  const batches = given[0].batches && {
    key: batchKey,
    order: batchKey,
    time: key.includes("_end") ? column("_end") : clock,
  };
  const names = inputs.map((input) => input.measurement);
  const measurement = props.measurement
    ? code.argument(props.measurement)
    : !isOuter || allSame(names)
      ? names[0]
      : undefined;
  const fields = prefixedColumns(
    sides.map((side) => side.fields),
    prefixes,
    "Fields",
    context,
  );
  const loosened = (entry: Entry): Entry =>
    isOuter ? { ...entry, optional: true, nil: !filler && !entry.optional } : entry;

  const base = {
    ...sides[0]!,
    grouping,
    tags: { named: new Map(sides.flatMap((side) => [...side.tags.named])) },
  };
  const paired: Flow = {
    rows: pipe(unionOf(values), lib("sideBySide")),
    fields: {
      ...fields,
      named: new Map([...fields.named].map(([name, entry]) => [name, loosened(entry)])),
    },
    tags: groupTags(base),
    grouping: { ...grouping, nullKeys: false },
    measurement,
    batches,
    grouped:
      !key.includes("_nth") && (Boolean(batches) || !key.length) && !(grouping.byMeasurement && !measurement),
    order: [...batchKey, "_time", ...key.slice(batchKey.length)],
    sorted: false,
    clock,
    distinctTimes: !key.includes("_nth"),
  };
  const complete = filter(isOuter ? TRUE : and(...prefixes.map((prefix) => exists(markOf(prefix)))));
  const joined = through(
    filler ? filled(paired, { sides, prefixes, values, filler }, context) : keepingHeads(paired, context),
    complete,
  );
  return measurement ? joined : namedAfterFirstInput(joined, prefixes, context);
};
