/** One run of a `SELECT`: a row for each line of its result, in a table for each series of it. */
import type { ValueType } from "../../expressions/row.ts";
import { fill, fillDown, isNumber, lib, mapWith, nullOf, sort } from "../../expressions/steps.ts";
import {
  and,
  call,
  column,
  exists,
  float,
  ifElse,
  imported,
  int,
  or,
  pipe,
  strings,
  TRUE,
} from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import { descendants } from "../../parse/influxql/tree.ts";
import { namedFields } from "../../plan/needs.ts";
import type { Query } from "../../plan/operators.ts";
import {
  bare,
  innermost,
  isPattern,
  isRanking,
  leavesOf,
  type Name,
  type QueryCall,
} from "../../plan/query/shape.ts";
import { columnNamed } from "../flow/columns.ts";
import { type Columns, type Entry, FLOAT, STRING } from "../flow/flow.ts";
import { apart, isReserved } from "../flow/scratch.ts";
import { arithmetic } from "./arithmetic.ts";
import type { Run } from "./calls.ts";
import { fromCalls, fromPoints } from "./lines.ts";

export interface Result {
  readonly rows: Expr;
  /** Whether a row has a value. Kapacitor makes no point of one that has none. */
  readonly hasField: Expr;
  readonly fields: Columns;
  readonly namesApart?: boolean;
}

/** All numbers reach Kapacitor as floats. */
const QUERIED: readonly ValueType[] = ["float", "string", "bool"];

function fillingWith(value: number, leaf: Name | QueryCall, name: string, { typing, source }: Run): Call {
  const kind = typing.kindOf(leaf);
  const cell = column(name);
  const orElse = (filler: Expr): Call => mapWith([[name, ifElse(exists(cell), cell, filler)]]);
  if (kind === "float") return fill(name, float(value));
  if (kind === "count") return fill(name, (typing.keepsInts(leaf) ? int : float)(Math.trunc(value)));
  if (!typing.keepsInts(leaf) && !typing.mayBeNoNumber(leaf) && Number.isInteger(value))
    return fill(name, float(value));
  const { name: field } = (leaf.kind === "call" ? innermost(leaf).args[0] : leaf) as Name;
  const args = { type: source.typeOf(field), value: float(value) };
  return orElse(lib(typing.keepsInts(leaf) ? "fillerFor" : "queriedFiller", args));
}

/** A number or `previous` also fills what one column lacks on a line that another made. */
function filling(leaves: readonly (readonly [string, Name | QueryCall])[], run: Run): Call[] {
  const { fill: way } = run;
  if (typeof way === "number") return leaves.map(([name, leaf]) => fillingWith(way, leaf, name, run));
  return way === "previous" ? [sort(["_time"]), ...leaves.map(([name]) => fillDown(name))] : [];
}

export function selected({ groupBy, shape, select }: Query, run: Run): Result {
  const { context, source, typing } = run;
  const dimensions = groupBy.tags === "*" ? [] : groupBy.tags;
  const { calls, columns, names, patterns } = shape;
  const onPoints =
    !calls.length ||
    names.length > 0 ||
    calls.some(isRanking) ||
    patterns.some(({ expression }) => isPattern(expression));
  const mayBeTag = (name: string): boolean =>
    dimensions.includes(name) || (groupBy.tags === "*" && context.needs.sureTags.has(name));
  const fieldColumn = (name: string): string => (mayBeTag(name) || isReserved(name) ? apart(name) : name);
  for (const { name } of names) columnNamed(name, context);
  const lines = onPoints
    ? fromPoints(shape, run, groupBy.tags === "*" ? source.tagKeys : strings(dimensions))
    : fromCalls(shape, run, fieldColumn);

  const leaves = [
    ...new Map(
      columns.flatMap(({ expression }) => leavesOf(expression)).map((leaf) => [lines.columnOf(leaf), leaf]),
    ),
  ];
  const valueOf = (leaf: Name | QueryCall): Expr => column(lines.columnOf(leaf));
  const isNumeric = (leaf: Name | QueryCall): Expr =>
    typing.keepsInts(leaf)
      ? and(exists(valueOf(leaf)), call(imported("types", "isNumeric"), { v: valueOf(leaf) }))
      : isNumber(valueOf(leaf));
  const isSparse = leaves.length > 1 || patterns.length > 0;
  const entries = new Map<string, Entry>();
  const computed = columns.flatMap(({ name, expression: written }): [string, Expr][] => {
    const expression = bare(written);
    const target = fieldColumn(name);
    const [first] = leavesOf(expression);
    if (first === expression && (select.into || !typing.keepsInts(first))) {
      const isFloat =
        typing.kindOf(first) !== "any" && !(first.kind === "call" && typing.picksBooleans(first));
      const mayBeNaN = descendants(first).some(
        (each) => each.kind === "call" && /stddev|holt/.test(each.name),
      );
      entries.set(name, {
        column: target,
        types: isFloat ? FLOAT : mayBeTag(first.name) ? STRING : QUERIED,
        optional: isSparse || mayBeNaN,
      });
      const value = valueOf(first);
      return mayBeNaN
        ? [[target, lib("unlessNaN", { v: value })]]
        : lines.columnOf(first) === target
          ? []
          : [[target, value]];
    }
    entries.set(name, { column: target, types: FLOAT, optional: true, computed: true });
    const present = and(...leavesOf(expression).map(isNumeric));
    const value = arithmetic(expression, {
      valueOf,
      kindOf: (leaf) => (typing.keepsInts(leaf) ? typing.kindOf(leaf) : "float"),
    });
    return [[target, ifElse(present, lib("unlessNaN", { v: value }), nullOf("float"))]];
  });

  const hasField = lines.matched
    ? TRUE
    : or(...[...entries.values()].map((entry) => (entry.optional ? exists(column(entry.column)) : TRUE)));
  const fillable = leaves.filter(([name]) => !dimensions.includes(name));
  const rows = pipe(
    lines.rows,
    ...(isSparse ? filling(fillable, run) : []),
    ...(computed.length ? [mapWith(computed)] : []),
  );
  if (!lines.matched) return { rows, hasField, fields: { named: entries } };
  for (const name of namedFields(context.needs))
    if (!entries.has(name) && !mayBeTag(name))
      entries.set(name, { column: fieldColumn(name), types: QUERIED, optional: true });
  return {
    rows,
    hasField,
    namesApart: lines.namesApart,
    fields: {
      named: entries,
      all: lib("changedNames", {
        names: lines.matched,
        add: columns.length
          ? strings(columns.map(({ name }) => (isReserved(name) ? apart(name) : name)))
          : undefined,
      }),
    },
  };
}
