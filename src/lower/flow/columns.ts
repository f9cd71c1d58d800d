/** Adds and removes the fields and tags that a flow is known to have. */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { reservedName } from "../../diagnostics/kinds/nodes.ts";
import { ANY_TYPE, type Names } from "../../expressions/row.ts";
import { allNames, isAmong, lib, namesAnd } from "../../expressions/steps.ts";
import { strings } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Context } from "../context.ts";
import { type Columns, type Entry, type Flow, STRING, type Typed } from "./flow.ts";
import { apart, isReserved, isScratch } from "./scratch.ts";

/** The column of a name that comes from storage, or that must stand in a group key. */
export function columnNamed(name: string, context: Context): string {
  if (isScratch(name)) throw new Refusal(reservedName(context.node.span, name));
  return name;
}

/** The column for a new field. That is its name, unless a tag or the task has a column of that name. */
export function fieldColumn(flow: Flow, name: string): string {
  const tag = flow.tags.named.get(name);
  return isReserved(name) || (tag && !tag.only && tag.column === name) ? apart(name) : name;
}

/** Whether the data has a tag of this name, worked out once a run. */
export const isTagAmong = (name: string, tagKeys: Expr, { code }: Context): Expr =>
  code.define(`${name}IsTag`, isAmong(name, tagKeys));

/** All the names, if there may be more than are named, after a change. */
export function changedList(
  all: Expr | undefined,
  { add = [], remove = [] }: { add?: readonly string[]; remove?: readonly string[] },
  hint: string,
  context: Context,
): Expr | undefined {
  if (!all || !(add.length + remove.length)) return all;
  const listed = (names: readonly string[]): Expr | undefined => (names.length ? strings(names) : undefined);
  const names = lib("changedNames", { names: all, add: listed(add), remove: listed(remove) });
  return context.code.define(`${context.node.name}${hint}`, names);
}

type Kind = "fields" | "tags";
const HINTS = { fields: "Fields", tags: "Tags" };

/** What stands for a name in the list of all. */
const listedAs =
  (kind: Kind) =>
  (name: string): string =>
    kind === "fields" && isReserved(name) ? apart(name) : name;

export function without(flow: Flow, kind: Kind, remove: readonly string[], context: Context): Flow {
  const named = new Map([...flow[kind].named].filter(([name]) => !remove.includes(name)));
  return {
    ...flow,
    [kind]: {
      named,
      all: changedList(flow[kind].all, { remove: remove.map(listedAs(kind)) }, HINTS[kind], context),
    },
  };
}

function withEntries(flow: Flow, kind: Kind, entries: ReadonlyMap<string, Entry>, context: Context): Flow {
  const add = [...entries.keys()].map(listedAs(kind));
  const other = kind === "fields" ? "tags" : "fields";
  // A name that might have been either has lost its column to the new value.
  const rest = [...flow[other].named].filter(([name, { only }]) => !(only && entries.has(name)));
  return {
    ...flow,
    [other]: { ...flow[other], named: new Map(rest) },
    [kind]: {
      named: new Map([...flow[kind].named, ...entries]),
      all: changedList(flow[kind].all, { add }, HINTS[kind], context),
    },
  };
}

/** The caller puts each value in the column that `fieldColumn` names. */
export function withFields(flow: Flow, fields: Iterable<readonly [string, Typed]>, context: Context): Flow {
  const entries = [...fields].map(
    ([name, typed]) => [name, { optional: false, ...typed, column: fieldColumn(flow, name) }] as const,
  );
  return withEntries(flow, "fields", new Map(entries), context);
}

/** The caller puts each value in the column of its name. */
export function withTags(flow: Flow, names: readonly string[], context: Context): Flow {
  if (!names.length) return flow;
  const entries = names.map(
    (name) => [name, { column: columnNamed(name, context), types: STRING, optional: false }] as const,
  );
  const regroups = names.some((name) => flow.grouping.names.includes(name)) && !flow.batches;
  return {
    ...withEntries(flow, "tags", new Map(entries), context),
    tagsInKey: false,
    grouped: flow.grouped && !regroups,
  };
}

export const namesOf = ({ named, all }: Columns): Names => all ?? [...named.keys()].sort();

/** The tags of a point that stands for its whole group. */
export function groupTags({ grouping, tags }: Flow): Columns {
  const { all } = grouping;
  const blank = !all && !grouping.perRow;
  const entry = (name: string): Entry => ({
    column: name,
    types: STRING,
    ...(tags.named.get(name)?.optional === false && !tags.named.get(name)?.blank
      ? { optional: false }
      : { optional: !blank, blank }),
  });
  if (!all) return { named: new Map(grouping.names.map((name) => [name, entry(name)])) };
  const isGrouped = (name: string): Expr | undefined => (all === tags.all ? undefined : isAmong(name, all));
  return {
    named: new Map(
      [...tags.named].map(([name, own]) => [name, { ...own, only: isGrouped(name) ?? own.only }]),
    ),
    all,
  };
}

/** The columns that hold them. */
export function columnsOf({ named, all }: Columns): Names {
  const columns = [...named].flatMap(([name, { column }]) => (all && column === name ? [] : column));
  return all ? namesAnd(all, columns) : columns.sort();
}

/** Sorted, and each name once. */
export const mergedNames = (lists: readonly Names[], hint: string, { code, node }: Context): Expr =>
  code.define(`${node.name}${hint}`, lib("changedNames", { names: allNames(...lists) }));

/** Fields of which only the data can tell whether a point has them, and their types. */
export const unknownFields = (names: readonly string[]): Map<string, Entry> =>
  new Map(names.map((name) => [name, { column: name, types: ANY_TYPE, optional: true }]));
