/** One run of a `SELECT`: a row for each line of its result, in a table for each series of it. */
import type { ValueType } from "../../expressions/row.ts";
import { fill, fillDown, filter, isNumber, lib, mapWith, nullOf, sort } from "../../expressions/steps.ts";
import { and, call, column, exists, float, ifElse, or, pipe, strings, TRUE } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import { namedFields } from "../../plan/needs.ts";
import type { Query } from "../../plan/operators.ts";
import { bare, innermost, isPattern, isRanking, leavesOf, type Shape } from "../../plan/query/shape.ts";
import { columnNamed } from "../flow/columns.ts";
import { type Columns, type Entry, FLOAT, STRING } from "../flow/flow.ts";
import { apart } from "../flow/scratch.ts";
import { givesNumber, type Run } from "./calls.ts";
import { arithmetic } from "./expressions.ts";
import { fromCalls, fromPoints } from "./lines.ts";

export interface Result {
  readonly rows: Expr;
  readonly fields: Columns;
}

/** All numbers reach Kapacitor as floats. */
const QUERIED: readonly ValueType[] = ["float", "string", "bool"];

/** A number or `previous` also fills what one column lacks on a line that another made. */
function filling(columns: readonly string[], { fill: way }: Shape): Call[] {
  if (typeof way === "number") return columns.map((name) => fill(name, float(way)));
  return way === "previous" ? [sort(["_time"]), ...columns.map(fillDown)] : [];
}

export function selected({ groupBy, shape }: Query, run: Run): Result {
  const { context, source } = run;
  const dimensions = groupBy.tags === "*" ? [] : groupBy.tags;
  const { calls, columns, names, patterns } = shape;
  const onPoints =
    !calls.length ||
    names.length > 0 ||
    calls.some(isRanking) ||
    patterns.some(({ expression }) => isPattern(expression));
  const mayBeTag = (name: string): boolean =>
    dimensions.includes(name) || (groupBy.tags === "*" && context.needs.sureTags.has(name));
  const fieldColumn = (name: string): string => (mayBeTag(name) || name.startsWith("_") ? apart(name) : name);
  for (const { name } of names) columnNamed(name, context);
  const lines = onPoints
    ? fromPoints(shape, run, groupBy.tags === "*" ? source.tagKeys : strings(dimensions))
    : fromCalls(shape, run, fieldColumn);

  const leaves = [...new Set(columns.flatMap(({ expression }) => leavesOf(expression)).map(lines.columnOf))];
  const isSparse = leaves.length > 1 || patterns.length > 0;
  const entries = new Map<string, Entry>();
  const computed = columns.flatMap(({ name, expression: written }): [string, Expr][] => {
    const expression = bare(written);
    const target = fieldColumn(name);
    const [first] = leavesOf(expression);
    if (first === expression) {
      const isNumeric =
        (first.kind === "call" && givesNumber(first)) ||
        source.isNumeric(first.kind === "call" ? innermost(first).args[0] : first);
      const mayBeNaN = first.kind === "call" && /stddev|holt/.test(first.name);
      entries.set(name, {
        column: target,
        types: isNumeric ? FLOAT : mayBeTag(first.name) ? STRING : QUERIED,
        optional: isSparse || mayBeNaN,
      });
      const value = column(lines.columnOf(first));
      return mayBeNaN
        ? [[target, lib("unlessNaN", { v: value })]]
        : lines.columnOf(first) === target
          ? []
          : [[target, value]];
    }
    entries.set(name, { column: target, types: FLOAT, optional: true, computed: true });
    const present = and(...leavesOf(expression).map((leaf) => isNumber(column(lines.columnOf(leaf)))));
    const value = arithmetic(expression, (leaf) => call("float", { v: column(lines.columnOf(leaf)) }));
    return [[target, ifElse(present, lib("unlessNaN", { v: value }), nullOf("float"))]];
  });

  const hasField = lines.matched
    ? TRUE
    : or(...[...entries.values()].map((entry) => (entry.optional ? exists(column(entry.column)) : TRUE)));
  const fillable = leaves.filter((leaf) => !dimensions.includes(leaf));
  const rows = pipe(
    lines.rows,
    ...(isSparse ? filling(fillable, shape) : []),
    ...(computed.length ? [mapWith(computed)] : []),
    ...filter(hasField),
  );
  if (!lines.matched) return { rows, fields: { named: entries } };
  for (const name of namedFields(context.needs))
    if (!entries.has(name) && !mayBeTag(name))
      entries.set(name, { column: name, types: QUERIED, optional: true });
  return {
    rows,
    fields: {
      named: entries,
      all: lib("changedNames", {
        names: lines.matched,
        add: columns.length ? strings(columns.map(({ name }) => name)) : undefined,
      }),
    },
  };
}
