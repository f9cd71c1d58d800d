/** `a|union(b)` becomes `union(tables: [a, b])`. Each input keeps tables of its own, so their types cannot collide. */
import type { Names } from "../../expressions/row.ts";
import {
  allNames,
  allSame,
  drop,
  duplicate,
  extendKey,
  isKnown,
  lib,
  mapWith,
  unionOf,
} from "../../expressions/steps.ts";
import { and, call, column, int, or } from "../../flux/build.ts";
import type { Call } from "../../flux/tree.ts";
import type { OperatorKind } from "../../plan/operators.ts";
import type { Context, Lowering } from "../context.ts";
import { mergedNames, namesOf } from "../flow/columns.ts";
import { type Columns, type Entry, type Flow, through, tickKey } from "../flow/flow.ts";
import { mergedGrouping } from "../flow/grouping.ts";
import { grouped, withTick } from "../flow/layout.ts";

function mergedColumns(all: readonly Columns[], hint: "Fields" | "Tags", context: Context): Columns {
  const names = new Set(all.flatMap(({ named }) => [...named.keys()]));
  const entryOf = (name: string): Entry => {
    const entries = all.flatMap(({ named }) => named.get(name) ?? []);
    const some = (key: "optional" | "computed" | "blank"): boolean => entries.some((entry) => entry[key]);
    const everywhere = entries.length === all.length;
    // An input with no points in this run knows of no tags.
    const guards = entries.flatMap(({ only }) => only ?? []);
    return {
      column: entries[0]!.column,
      types: [...new Set(entries.flatMap(({ types }) => types))],
      optional: !everywhere || some("optional"),
      computed: some("computed"),
      packed: guards.length ? entries.some(({ packed }) => packed) : entries.every(({ packed }) => packed),
      stored: entries.every(({ stored }) => stored),
      blank: everywhere && entries.every(({ blank }) => blank),
      only: guards.length ? (hint === "Tags" ? or : and)(...guards) : undefined,
    };
  };
  const list = all.some((each) => each.all) ? mergedNames(all.map(namesOf), hint, context) : undefined;
  return { named: new Map([...names].map((name) => [name, entryOf(name)])), all: list };
}

/** Gives an input the union's columns. One that it has had and lost must not pass for another input's. */
function fittedTo(whole: Pick<Flow, "fields" | "tags">, flow: Flow, { needs }: Context): Call[] {
  const renamed = [...flow.fields.named].flatMap(([name, { column }]) => {
    const wanted = whole.fields.named.get(name)!.column;
    return wanted === column ? [] : duplicate(column, wanted);
  });
  const listsTags = needs.allTags || Boolean(flow.grouping.all);
  const namesIn = ({ fields, tags }: typeof whole): Names[] => [
    ...[fields, tags].map(({ named }) => [...named.keys()]),
    fields.all ?? [],
    (listsTags && tags.all) || [],
  ];
  const [all, own] = [namesIn(whole), namesIn(flow)];
  if (!all.every(isKnown)) {
    const columns = lib("namesExcept", { names: allNames(...all), except: allNames(...own) });
    return [...renamed, call("drop", { columns })];
  }
  const lost = [...whole.fields.named, ...whole.tags.named].filter(([name]) => !own.flat().includes(name));
  return [...renamed, ...(lost.length ? [drop(...new Set(lost.map(([, { column }]) => column)))] : [])];
}

const TRACKING: readonly OperatorKind[] = ["track", "transform", "count"];

export const union: Lowering<"union"> = (operator, given, context) => {
  const sameClock = allSame(given.map(({ clock }) => clock));
  const inputs = given
    .map((flow) => (flow.batches ? grouped(flow, context) : flow))
    .map((flow) => (sameClock ? flow : withTick(flow)));
  const [first] = inputs as [Flow];
  const renamed = operator.measurement && context.code.argument(operator.measurement);
  const measurement =
    renamed ?? (allSame(inputs.map((flow) => flow.measurement)) ? first.measurement : undefined);
  const sameTime = allSame(inputs.map(({ batches }) => batches?.time));
  const fields = mergedColumns(
    inputs.map((flow) => flow.fields),
    "Fields",
    context,
  );
  const tags = mergedColumns(
    inputs.map((flow) => flow.tags),
    "Tags",
    context,
  );

  // These nodes leave a column behind, each in a type of its own.
  const trackers = context.plan.steps.filter(({ operator }) => TRACKING.includes(operator.kind));
  const tidying = trackers.length > 1 ? [drop("_tracked")] : [];
  const sides = inputs.map((flow, index) => {
    const marks = mapWith({
      _side: int(index),
      _name: measurement ? undefined : flow.measurement,
      _end: sameTime ? undefined : flow.batches?.time,
    });
    return through(flow, [
      ...tidying,
      ...fittedTo({ fields, tags }, flow, context),
      marks,
      extendKey("_side"),
    ]).rows;
  });
  const ticks = tickKey(first);
  const own = inputs.flatMap(({ batches }) => batches?.key ?? []);
  const key = [
    ...new Set([...ticks, ...own, ...(sameTime ? [] : ["_end"]), ...(measurement ? [] : ["_name"]), "_side"]),
  ];
  const batches = first.batches && {
    key,
    order: [...ticks, ...(sameTime ? [] : ["_end"]), "_side"],
    time: sameTime ? first.batches.time : column("_end"),
    onePoint: inputs.every((flow) => flow.batches?.onePoint),
  };
  // An input's points of one time keep their order.
  const turns = inputs.some(({ order }) => order.includes("_nth")) ? ["_nth"] : [];
  return {
    rows: unionOf(sides),
    fields,
    tags,
    grouping: mergedGrouping(inputs, context),
    measurement,
    batches,
    grouped: false,
    order: batches ? [...batches.order, "_time", ...turns] : [...ticks, "_time", "_side", ...turns],
    sorted: false,
    clock: first.clock,
    tagsInKey: inputs.every(({ tagsInKey }) => tagsInKey),
  };
};
