/** The lines of a `SELECT`'s result, with a column for each name and call in it, before any arithmetic on them. */
import {
  allNames,
  drop,
  duplicate,
  FIELD,
  filter,
  group,
  isNumber,
  lib,
  mapWith,
  rename,
  set,
  TIME,
  unionOf,
} from "../../expressions/steps.ts";
import {
  binary,
  call,
  column,
  exists,
  FALSE,
  fn,
  id,
  imported,
  isTrue,
  or,
  pipe,
  regex,
  str,
  TRUE,
} from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import {
  bare,
  innermost,
  isPattern,
  isRanking,
  type Name,
  type Pattern,
  type QueryCall,
  type Shape,
  spelling,
} from "../../plan/query/shape.ts";
import { best, selecting } from "../flow/selectors.ts";
import {
  atPercentile,
  callValues,
  constantOf,
  endsNatively,
  givesNumber,
  intervalStart,
  type Run,
} from "./calls.ts";
import { selects } from "./source.ts";

const OF_SERIES = ["_start", "_stop", "_measurement"];

export interface Lines {
  readonly rows: Expr;
  columnOf(leaf: Name | QueryCall): string;
  /** The names that the query's patterns match. */
  readonly matched?: Expr;
}

/** For a query of functions alone: each is worked out by itself, and their results are put side by side. */
export function fromCalls(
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
    /^(mean|median|stddev|.*derivative|.*difference)$/.test(each.name) ||
    (each.name !== "count" && each.name !== "elapsed" && run.source.isFloat(each.args[0]))
      ? []
      : [givesNumber(each) || run.source.isNumeric(each.args[0]) ? call("toFloat") : lib("numbersAsFloats")];
  const values = calls.map((each) =>
    pipe(callValues(each, run, calls.length === 1 && !isWide(each)), ...floats(each)),
  );
  const [only] = calls;
  if (calls.length === 1 && endsNatively(only!, run) && !floats(only!).length)
    return {
      rows: pipe(callValues(only!, run, true, 0n, columnOf(only!)), drop(...OF_SERIES, "_field")),
      columnOf,
    };
  if (calls.length === 1 && !isWide(only!))
    return {
      rows: pipe(values[0]!, drop(...OF_SERIES, "_field"), rename("_value", columnOf(only!))),
      columnOf,
    };

  const named = calls.map((each, index) =>
    pipe(
      values[index]!,
      drop(...OF_SERIES),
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
        ? [atPercentile(selector, name)]
        : selecting(selector.name as "min" | "max" | "first" | "last", name, false)),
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

/** For a query of plain fields, perhaps with one selector: a line is a whole point. */
export function fromPoints({ calls: [selector], names, patterns }: Shape, run: Run, dimensions: Expr): Lines {
  const { source } = run;
  const plain = patterns.map(({ expression }) => expression as Pattern);
  const subjects = [...names, ...plain, ...(selector ? [selector.args[0] as Name] : [])];
  const floats = subjects.every((each) => source.isFloat(each))
    ? []
    : [subjects.every((each) => source.isNumeric(each)) ? call("toFloat") : lib("numbersAsFloats")];
  const [only] = subjects;
  const shaping =
    subjects.length === 1 && only?.kind === "name" && source.isNumeric(only)
      ? [drop(...OF_SERIES, "_field"), rename("_value", only.name)]
      : [lib("asPoints")];
  const points = pipe(source.values(or(...subjects.map(selects))), ...floats, ...shaping);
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
    return isTrue(test) ? list : call(imported("array", "filter"), { arr: list, fn: fn(["x"], test) });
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
