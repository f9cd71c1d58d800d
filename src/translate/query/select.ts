/** One run of a `SELECT`: a row for each line of its result, in a table for each series of it. */
import {
  and,
  binary,
  call,
  column,
  exists,
  FALSE,
  float,
  fn,
  id,
  ifElse,
  imported,
  or,
  pipe,
  regex,
  str,
  strings,
  TRUE,
} from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import type { NodeOf } from "../../pipeline/graph.ts";
import { columnNamed } from "../flow/columns.ts";
import { type Columns, type Entry, FLOAT, STRING } from "../flow/flow.ts";
import { best, selecting } from "../flow/selectors.ts";
import { namedFields } from "../plan/needs.ts";
import type { ValueType } from "../row.ts";
import {
  allNames,
  drop,
  duplicate,
  fill,
  fillDown,
  filter,
  group,
  isNumber,
  lib,
  mapWith,
  nullOf,
  rename,
  set,
  sort,
  TIME,
  unionOf,
} from "../steps.ts";
import { callValues, constantOf, givesNumber, intervalStart, reducing, type Run } from "./calls.ts";
import { arithmetic } from "./expressions.ts";
import {
  bare,
  innermost,
  isPattern,
  isRanking,
  leavesOf,
  type Name,
  type Pattern,
  type QueryCall,
  type Shape,
  spelling,
} from "./shape.ts";
import { FIELD, selects } from "./source.ts";

export interface Result {
  readonly rows: Expr;
  readonly fields: Columns;
}

/** All numbers reach Kapacitor as floats. */
const QUERIED: readonly ValueType[] = ["float", "string", "bool"];
const BOUNDS = drop("_start", "_stop", "_measurement");

interface Lines {
  readonly rows: Expr;
  columnOf(leaf: Name | QueryCall): string;
  /** The names that the query's patterns match. */
  readonly matched?: Expr;
}

function fromCalls(
  { calls, columns, patterns }: Shape,
  run: Run,
  fieldColumn: (name: string) => string,
): Lines {
  const direct = (call: QueryCall) =>
    [...columns, ...patterns].find(({ expression }) => spelling(bare(expression)) === spelling(call));
  const columnOf = (leaf: Name | QueryCall): string => {
    const own = direct(leaf as QueryCall);
    return own
      ? fieldColumn(own.name)
      : `_${leaf.name}${calls.findIndex((call) => spelling(call) === spelling(leaf)) + 1}`;
  };
  const isWide = (call: QueryCall): boolean => isPattern(innermost(call).args[0]);
  const floats = (each: QueryCall): Call[] =>
    /^(mean|median|stddev|.*derivative|.*difference)$/.test(each.name)
      ? []
      : [givesNumber(each) ? call("toFloat") : lib("numbersAsFloats")];
  const values = calls.map((each) =>
    pipe(
      callValues(each, run, calls.length === 1 && !isWide(each)),
      ...floats(each),
      ...(run.source.isBySeries || run.intervals ? [BOUNDS] : []),
    ),
  );
  const [only] = calls;
  if (calls.length === 1 && !isWide(only!))
    return { rows: pipe(values[0]!, drop("_field"), rename("_value", columnOf(only!))), columnOf };

  const named = calls.map((each, index) =>
    pipe(
      values[index]!,
      isWide(each)
        ? mapWith({ _field: binary(str(`${direct(each)!.name}_`), "+", FIELD) })
        : set("_field", str(columnOf(each))),
    ),
  );
  const all = unionOf(named);
  const wide = named.filter((_values, index) => isWide(calls[index]!));
  return {
    rows: pipe(all, lib("sideBySide")),
    columnOf,
    matched: wide.length ? pipe(unionOf(wide), lib("fieldKeysOf")) : undefined,
  };
}

/** The steps that keep the rows which a selector chooses. */
function choosing(selector: QueryCall, { source, intervals }: Run): Call[] {
  const { name } = selector.args[0] as Name;
  const slots = intervals ? ["_slot"] : [];
  const placing = intervals ? [mapWith({ _slot: intervalStart(TIME, intervals) })] : [];
  const valued = [
    ...filter(["first", "last"].includes(selector.name) ? exists(column(name)) : isNumber(column(name))),
    ...placing,
  ];
  const regrouped = intervals ? [group(source.key())] : [];
  if (!isRanking(selector))
    return [
      ...valued,
      group(source.key(...slots)),
      ...(selector.name === "percentile"
        ? reducing(selector, false, name)
        : selecting(selector.name as "min", name, false)),
      ...(intervals ? [duplicate("_slot", "_time")] : []),
      ...regrouped,
    ];
  const end = selector.name as "top" | "bottom";
  const distinguishing = selector.args.slice(1, -1).map((each) => (each as Name).name);
  const entrants = distinguishing.length
    ? [group(source.key(...slots, ...distinguishing)), ...best(end, name, 1n)]
    : [];
  return [
    ...valued,
    ...entrants,
    group(source.key(...slots)),
    ...best(end, name, BigInt(constantOf(selector.args.at(-1)))),
    ...regrouped,
  ];
}

function fromPoints({ calls: [selector], names, patterns }: Shape, run: Run, dimensions: Expr): Lines {
  const { source, end } = run;
  const plain = patterns.map(({ expression }) => expression as Pattern);
  const subjects = [...names, ...plain, ...(selector ? [selector.args[0] as Name] : [])];
  const points = pipe(
    source.values(end, or(...subjects.map(selects))),
    lib("numbersAsFloats"),
    lib("asPoints"),
  );
  const matching = (list: Expr, kind: string): Expr => {
    const test = or(
      ...plain.map((each) =>
        each.kind === "regex"
          ? binary(id("x"), "=~", regex(each.value))
          : (each.cast ?? kind) === kind
            ? TRUE
            : FALSE,
      ),
    );
    return test.type === "bool" && test.value
      ? list
      : call(imported("array", "filter"), { arr: list, fn: fn(["x"], test) });
  };
  const loose = lib("changedNames", { names: matching(source.tagKeys, "tag"), remove: dimensions });
  return {
    rows: pipe(
      points,
      ...(selector ? choosing(selector, run) : source.isBySeries ? [] : [group(source.key())]),
    ),
    columnOf: (leaf) => (leaf.kind === "name" ? leaf.name : (leaf.args[0] as Name).name),
    matched: plain.length ? allNames(matching(source.fieldKeys, "field"), loose) : undefined,
  };
}

/** A number or `previous` also fills what one column lacks on a line that another made. */
function filling(columns: readonly string[], { fill: way }: Shape): Call[] {
  if (typeof way === "number") return columns.map((name) => fill(name, float(way)));
  return way === "previous" ? [sort(["_time"]), ...columns.map(fillDown)] : [];
}

export function selected({ props: { groupBy } }: NodeOf<"query">, shape: Shape, run: Run): Result {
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
  const fieldColumn = (name: string): string =>
    mayBeTag(name) || name.startsWith("_") ? `${name} (field)` : name;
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
      const isNumeric = first.kind === "call" && givesNumber(first);
      const isSpread = first.kind === "call" && /stddev|holt/.test(first.name);
      entries.set(name, {
        column: target,
        types: isNumeric ? FLOAT : mayBeTag(first.name) ? STRING : QUERIED,
        optional: isSparse || isSpread,
      });
      const value = column(lines.columnOf(first));
      return isSpread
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
