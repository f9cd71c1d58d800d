/** `|mean('load')` becomes `|> mean(column: "load")`, and so on for each function that makes one point of a batch. */
import { percentileTies } from "../../diagnostics/kinds/arrival.ts";
import { call, column, float, int, pipe, str } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { NodeOf } from "../../pipeline/graph.ts";
import { fieldColumn, withFields, without } from "../flow/columns.ts";
import { type Entry, FLOAT, type Flow, INT, isColumn, NO_COLUMNS } from "../flow/flow.ts";
import { grouped, keepingHeads, unbatched } from "../flow/layout.ts";
import { selecting } from "../flow/selectors.ts";
import { standIn } from "../flow/stand-in.ts";
import { withValues } from "../flow/values.ts";
import type { Context, NodeTranslator } from "../node.ts";
import { groupOnly, needing, usingField, withoutFields } from "../plan/needs.ts";
import type { ValueType } from "../../expressions/row.ts";
import { drop, duplicate, lib, mapWith, merged, rename, TIME, toFloat } from "../../expressions/steps.ts";
import { type Batched, inBatches, reducedDemand, reducedTiming, withBatchTags } from "./reduction.ts";

type Kind =
  | "count"
  | "first"
  | "last"
  | "max"
  | "mean"
  | "median"
  | "min"
  | "mode"
  | "spread"
  | "stddev"
  | "sum"
  | "percentile";
type Aggregate = NodeOf<Kind>;

/** These keep the chosen point's other fields and its tags. */
const SELECTORS: readonly Kind[] = ["first", "last", "min", "max", "percentile"];
const ANY_VALUE: readonly Kind[] = ["count", "first", "last"];
const IN_STORAGE: readonly Kind[] = ["count", "sum", "mean", "min", "max", "first", "last"];
const RESULT_TYPES: Partial<Record<Kind, readonly ValueType[]>> = {
  count: INT,
  mean: FLOAT,
  median: FLOAT,
  stddev: FLOAT,
};

function reducing(node: Aggregate, name: string, flow: Flow): Call[] {
  const on = { column: str(name) };
  switch (node.kind) {
    case "median":
      return [mapWith([[name, toFloat(column(name))]]), call("median", { ...on, method: str("exact_mean") })];
    case "mode":
      return [duplicate(name, "_value"), lib("mostFrequent"), drop("_value")];
    case "percentile":
      return [lib("atPercentile", { ...on, percent: float(node.props.percentile) })];
    case "min":
    case "max":
    case "first":
    case "last":
      return selecting(
        node.kind,
        name,
        flow.sorted && Boolean(flow.distinctTimes) && flow.order.at(-1) === "_time",
      );
    default:
      return [call(node.kind, on)];
  }
}

/** `count` and `sum` give 0 for a batch with no values. */
function withZeros(rows: Expr, heads: Expr, entry: Entry, node: Aggregate, context: Context): Expr {
  const name = entry.column;
  const all = context.task.define(`${node.name}Found`, rows);
  const zeros = (value: Expr): Expr =>
    pipe(
      all,
      merged(pipe(heads, drop("_head"), mapWith([[name, value]]))),
      call("sum", { column: str(name) }),
    );
  if (node.kind === "count") return zeros(int(0));
  return standIn(all, entry, { kind: "float", value: 0, span: node.span }, context, false).apply(zeros);
}

/** Storage can reduce a series by itself, many times faster. */
function reducedInStorage({ stored }: Flow, node: Aggregate): Flow["stored"] {
  if (stored?.field !== node.props.field || !IN_STORAGE.includes(node.kind)) return undefined;
  const keepsTime = node.props.usePointTimes && SELECTORS.includes(node.kind);
  return {
    ...stored,
    rows: pipe(stored.rows, call(node.kind), ...(keepsTime ? [] : [duplicate("_stop", "_time")])),
  };
}

/** Whether two points of a batch can differ in anything but their times. */
function tellsPointsApart({ fields, tags, grouping }: Flow, { needs }: Context): boolean {
  const hasOwnTags =
    [...tags.named.keys()].some((name) => !grouping.names.includes(name)) || (needs.allTags && tags.all);
  return Boolean(fields.all || fields.named.size || (hasOwnTags && !grouping.all));
}

export const aggregate: NodeTranslator<Kind> = {
  consumes: ["field", "as", "usePointTimes"],
  timing: (node, [input]) =>
    reducedTiming(node, input!, node.props.usePointTimes && SELECTORS.includes(node.kind)),
  asks(node, { range, needs }, planning) {
    const { field, as } = node.props;
    const passed = SELECTORS.includes(node.kind) ? withoutFields(needs, [as]) : groupOnly(needs);
    const emptyBatches = node.wants === "batch" && (node.kind === "count" || node.kind === "sum");
    return [
      reducedDemand(
        node,
        range,
        { ...needing(passed, usingField(field)), emptyBatches, everyPoint: false },
        planning,
      ),
    ];
  },
  translate(node, [input], context) {
    const { field, as, usePointTimes } = node.props;
    const isSelector = SELECTORS.includes(node.kind);
    const batched = inBatches(input, context);
    const mayLack = batched.fields.named.get(field)?.optional ?? true;
    const givesZeros = Boolean(input.batches) && (node.kind === "count" || node.kind === "sum");
    const headed = keepingHeads(batched, context, givesZeros && mayLack) as Batched;
    const { flow: valued, entry } = withValues(headed, field, !ANY_VALUE.includes(node.kind));
    const flow = grouped(valued, context) as Batched;

    const { heads, time } = flow.batches;
    const found = pipe(flow.rows, ...reducing(node, entry.column, flow));
    const reduced = {
      ...flow,
      rows: givesZeros && heads ? withZeros(found, heads, entry, node, context) : found,
      stored: undefined,
    };
    const bare = isSelector
      ? without(reduced, "fields", [field], context)
      : { ...withBatchTags(reduced, context), fields: NO_COLUMNS };
    if (node.kind === "percentile" && (usePointTimes || tellsPointsApart(bare, context)))
      context.report(percentileTies(node.span));
    const target = fieldColumn(bare, as);
    const naming = target === entry.column ? [] : [duplicate(entry.column, target)];
    const stored =
      input.batches && !heads && input.fields.named.has(field) && input.batches.time === input.clock
        ? reducedInStorage(input, node)
        : undefined;
    const rows = stored
      ? pipe(stored.rows, drop("_start", "_stop", "_measurement", "_field"), rename("_value", target))
      : pipe(bare.rows, ...naming, ...(usePointTimes && isSelector ? [] : [mapWith({ _time: time })]));

    const result: Flow = {
      ...unbatched(bare),
      rows,
      stored,
      clock: isColumn(flow.clock, "_end") ? TIME : flow.clock,
      order: [...flow.batches.order, "_time"],
      sorted: true,
      distinctTimes:
        !(usePointTimes && isSelector) &&
        flow.batches.key.every((name) => name === "_tick" || !input.batches),
      tagsInKey: !isSelector || flow.tagsInKey,
    };
    const typed = {
      types: RESULT_TYPES[node.kind] ?? entry.types,
      computed: node.kind === "stddev" || (entry.computed && node.kind !== "count"),
      sample: RESULT_TYPES[node.kind] ? undefined : entry.sample,
    };
    return withFields(result, [[as, typed]], context);
  },
};
