/** A flow's rows as lambdas, templates and handlers see them. */
import type { LambdaScope } from "../../expressions/lambdas/index.ts";
import { ANY_TYPE, type Column, type RowView } from "../../expressions/row.ts";
import { lib, nullOf, TIME } from "../../expressions/steps.ts";
import { and, column, exists, ifElse, isTrue, not, ROW, str, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Context } from "../context.ts";
import { later } from "../time.ts";
import { groupTags, namesOf } from "./columns.ts";
import { type Entry, type Flow, STRING } from "./flow.ts";
import { hasPacked, unpacked, valueIn } from "./packing.ts";
import { APART, isReserved } from "./scratch.ts";

function columnOf(entry: Entry | undefined): Column | undefined {
  if (!entry) return undefined;
  const { types, optional, only, blank } = entry;
  const value = column(entry.column);
  if (blank) return { value: lib("tagOf", { v: value }), types, optional: false };
  // Flux cannot tell an unpacked value's type beforehand, so nothing may be assumed of it.
  if (entry.packed)
    return {
      value: unpacked(ifElse(only ?? TRUE, str(entry.column), str(""))),
      types: ANY_TYPE,
      optional: true,
    };
  if (!only) return { value, types, optional };
  // Reading by name leaves the type open, as it must be for a column that may be the other kind.
  const name = ifElse(only, str(entry.column), str(""));
  return {
    value: lib("columnNamed", { r: ROW, name }),
    present: value,
    types,
    optional: true,
  };
}

/** A lambda tells a tag that is "" from one that the point lacks, which a column does not always do. */
function comparableTag(tag: Entry): Column | undefined {
  if (!tag.blankIf || !tag.optional) return columnOf(tag);
  const value = ifElse(tag.blankIf, lib("orEmpty", { v: column(tag.column) }), nullOf("string"));
  return { value, types: STRING, optional: true };
}

/** Whether the row has this field or tag. */
export const has = ({ column: name, optional, only }: Entry): Expr =>
  and(only ?? TRUE, optional ? exists(column(name)) : TRUE);

export const measurementOf = (flow: Flow): Expr => flow.measurement ?? column("_name");

export function viewOf(flow: Flow): RowView {
  const { fields, tags, grouping } = flow;
  return {
    reference(name) {
      const field = fields.named.get(name);
      const tag = tags.named.get(name);
      if (!field || !tag) return columnOf(field) ?? (tag && comparableTag(tag));
      if (field.only) return { value: valueIn(field), types: ANY_TYPE, optional: true };
      if (tag.only && tag.column === field.column) return columnOf(field);
      // Kapacitor refuses to read a name that is both.
      return tag.optional && tag.column !== field.column
        ? columnOf({ ...field, types: ANY_TYPE, only: not(has(tag)) })
        : undefined;
    },
    isBoth: (name) => [fields, tags].every(({ named }) => named.has(name) && isTrue(has(named.get(name)!))),
    field: (name) => columnOf(fields.named.get(name)),
    tag: (name) => columnOf(tags.named.get(name)),
    fieldIn: hasPacked(flow) ? unpacked : undefined,
    fieldSuffix: flow.namesApart || [...fields.named.keys()].some(isReserved) ? APART : undefined,
    fieldNames: () => namesOf(fields),
    tagNames: () => namesOf(tags),
    dimensions: () => grouping.perRow ?? grouping.all ?? grouping.names,
    ungrouped: grouping.nobody,
    byMeasurement: grouping.byMeasurement,
    finite: flow.finite,
    measurement: measurementOf(flow),
    time: TIME,
  };
}

/** A point's fields with its batch's tags, as an event about a batch has them. */
export function batchViewOf(flow: Flow): RowView {
  const own = flow.batches?.ownTags ?? new Map<string, Expr>();
  const view = viewOf({ ...flow, tags: groupTags(flow) });
  if (!own.size || flow.grouping.all) return view;
  const names = [...flow.grouping.names, ...own.keys()].sort();
  const tag = (name: string): Column | undefined => {
    const value = own.get(name);
    return value ? { value, types: STRING, optional: false } : view.tag(name);
  };
  return { ...view, tag, tagNames: () => names, dimensions: () => names };
}

/** For a lambda with no stateful function. */
export function scopeOf(flow: Flow, { code, script, report, timing }: Context): LambdaScope {
  return {
    row: viewOf(flow),
    variable: (name) => code.variable(name),
    stateful() {
      throw new Error("A stateful function has no memory here.");
    },
    arrival: later(flow.clock, timing.lag),
    timeZone: script.estate.settings.timeZone,
    report,
  };
}
