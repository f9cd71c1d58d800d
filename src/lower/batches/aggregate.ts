/** `|mean('load')` becomes `|> tickscript.compute(column: "load", fn: mean, as: "mean")`, and so on for each function that makes one point of a batch. */
import { percentileTies } from "../../diagnostics/kinds/arrival.ts";
import { zeroOfEmptySum } from "../../diagnostics/kinds/columns.ts";
import type { ValueType } from "../../expressions/row.ts";
import {
  drop,
  duplicate,
  lib,
  mapWith,
  merged,
  sort,
  TICKSCRIPT,
  TIME,
  toFloat,
} from "../../expressions/steps.ts";
import { call, column, FALSE, float, id, ifElse, imported, int, pipe, str } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import { type AggregateFunction, isSelector, type OperatorOf, takesAnyType } from "../../plan/operators.ts";
import type { Context, Lowering } from "../context.ts";
import { fieldColumn, groupTags, withFields, without } from "../flow/columns.ts";
import { type Entry, FLOAT, type Flow, INT, isColumn, NO_COLUMNS } from "../flow/flow.ts";
import { keepingHeads, unbatched } from "../flow/layout.ts";
import { leaving, packed } from "../flow/packing.ts";
import { selecting } from "../flow/selectors.ts";
import { standIn } from "../flow/stand-in.ts";
import { inOneType, withValues } from "../flow/values.ts";
import { type Batched, inBatches, withBatchTags } from "./reduction.ts";

type Aggregate = OperatorOf<"aggregate">;

const RESULT_TYPES: Partial<Record<AggregateFunction, readonly ValueType[]>> = {
  count: INT,
  mean: FLOAT,
  median: FLOAT,
  stddev: FLOAT,
};

/** Flux's own functions of these names give Kapacitor's answer. */
const NATIVE: readonly AggregateFunction[] = ["count", "sum", "mean", "spread", "stddev"];

const computing = (fn: AggregateFunction, field: string, as: string): Call =>
  call(imported(TICKSCRIPT, "compute"), { column: str(field), fn: id(fn), as: str(as) });

function reducing({ fn, percentile = 0 }: Aggregate, name: string, flow: Flow): Call[] {
  const on = { column: str(name) };
  switch (fn) {
    case "median":
      return [mapWith([[name, toFloat(column(name))]]), call("median", { ...on, method: str("exact_mean") })];
    case "mode":
      return [duplicate(name, "_value"), lib("mostFrequent"), drop("_value")];
    case "percentile":
      return [lib("atPercentile", { ...on, percent: float(percentile) })];
    case "min":
    case "max":
    case "first":
    case "last":
      return selecting(fn, name, flow.sorted && Boolean(flow.distinctTimes) && flow.order.at(-1) === "_time");
    default:
      return [call(fn, on)];
  }
}

/** The zero is an integer if all the sums that it may be written beside are. InfluxDB would refuse a float there. */
function withPackedZeros(
  sums: Expr,
  heads: Expr,
  name: string,
  isByMeasurement: boolean,
  { code, node }: Context,
): Expr {
  const areInts = isByMeasurement
    ? FALSE
    : code.define(`${node.name}AreInts`, pipe(sums, lib("areAllInts", { column: str(name) })));
  const none = pipe(heads, mapWith([[name, ifElse(areInts, packed(int(0)), packed(float(0)))]]));
  const first = [sort(["_head"]), call("limit", { n: int(1) }), drop("_head")];
  return pipe(sums, mapWith({ [name]: packed(column(name)), _head: int(0) }), merged(none), ...first);
}

/** `count` and `sum` give 0 for a batch with no values. */
function withZeros(
  rows: Expr,
  { batches, grouping }: Batched,
  entry: Entry,
  { fn }: Aggregate,
  context: Context,
): Expr {
  const heads = batches.heads!;
  const { node } = context;
  const name = entry.column;
  const all = context.code.define(`${node.name}Found`, rows);
  const zeros = (value: Expr): Expr =>
    pipe(
      all,
      merged(pipe(heads, drop("_head"), mapWith([[name, value]]))),
      call("sum", { column: str(name) }),
    );
  if (fn === "count") return zeros(int(0));
  if (entry.packed) return withPackedZeros(all, heads, name, grouping.byMeasurement, context);
  return standIn(all, entry, { kind: "float", value: 0, span: node.span }, context, false).apply(zeros);
}

/** Comparisons and most messages take an integer and a float alike. */
const showsTypes = ({ plan }: Context): boolean =>
  plan.steps.some(({ operator }) => ["write", "extend", "changes", "transform"].includes(operator.kind));

/** Whether two points of a batch can differ in anything but their times. */
function tellsPointsApart({ fields, tags, grouping }: Flow, { needs }: Context): boolean {
  const hasOwnTags =
    [...tags.named.keys()].some((name) => !grouping.names.includes(name)) || (needs.allTags && tags.all);
  return Boolean(fields.all || fields.named.size || (hasOwnTags && !grouping.all));
}

export const aggregate: Lowering<"aggregate"> = (operator, [input], context) => {
  const { fn, field, as, usePointTimes } = operator;
  const selects = isSelector(fn);
  const batched = inBatches(input, context);
  const mayLack = batched.fields.named.get(field)?.optional ?? true;
  const givesZeros = Boolean(input.batches) && (fn === "count" || fn === "sum");
  const headed = keepingHeads(batched, context, givesZeros && mayLack) as Batched;
  const values = withValues(headed, field, !takesAnyType(fn));
  const { flow: valued, entry } = inOneType(values, context);
  const flow = valued as Batched;
  if (fn === "sum" && input.batches?.heads && entry.types.includes("int") && showsTypes(context))
    context.report(zeroOfEmptySum(context.node.span));

  const { heads, time } = flow.batches;
  const hasZeros = givesZeros && heads !== undefined;
  const target = fieldColumn(selects ? flow : { ...flow, tags: groupTags(flow) }, as);
  const isNative = NATIVE.includes(fn) && !hasZeros;
  const found = pipe(
    flow.rows,
    ...(isNative ? [computing(fn, entry.column, target)] : reducing(operator, entry.column, flow)),
  );
  const reduced = {
    ...flow,
    rows: hasZeros ? withZeros(found, flow, values.entry, operator, context) : found,
  };
  const bare = selects
    ? without(reduced, "fields", [field], context)
    : { ...withBatchTags(reduced, context), fields: NO_COLUMNS };
  if (fn === "percentile" && (usePointTimes || tellsPointsApart(bare, context)))
    context.report(percentileTies(context.node.span));
  const name = isNative ? target : entry.column;
  const naming = fieldColumn(bare, as) === name ? [] : [duplicate(name, fieldColumn(bare, as))];
  const rows = pipe(
    bare.rows,
    ...naming,
    ...leaving(values.entry, name, fieldColumn(bare, as)),
    ...(usePointTimes && selects ? [] : [mapWith({ _time: time })]),
  );

  const result: Flow = {
    ...unbatched(bare),
    rows,
    clock: isColumn(flow.clock, "_end") ? TIME : flow.clock,
    order: [...flow.batches.order, "_time"],
    sorted: true,
    distinctTimes:
      !(usePointTimes && selects) && flow.batches.key.every((name) => name === "_tick" || !input.batches),
    tagsInKey: !selects || flow.tagsInKey,
  };
  const typed = {
    types: RESULT_TYPES[fn] ?? entry.types,
    computed: fn === "stddev" || (entry.computed && fn !== "count"),
    sample: RESULT_TYPES[fn] ? undefined : entry.sample,
  };
  return withFields(result, [[as, typed]], context);
};
