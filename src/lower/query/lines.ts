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
  bool,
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
import { apart, isReserved } from "../flow/scratch.ts";
import { best, selecting } from "../flow/selectors.ts";
import { unnamedApart } from "../storage/field-columns.ts";
import { atPercentile, callValues, constantOf, endsNatively, type Run } from "./calls.ts";
import { intervalStart } from "./intervals.ts";
import { selects } from "./source.ts";
import { casting } from "./types.ts";

const OF_SERIES = ["_start", "_stop", "_measurement"];

export interface Lines {
  readonly rows: Expr;
  columnOf(leaf: Name | QueryCall): string;
  /** The names that the query's patterns match. */
  readonly matched?: Expr;
  readonly namesApart?: boolean;
}

/** All numbers reach Kapacitor as floats. */
function asQueried(subject: Name | Pattern | QueryCall, { typing, source }: Run): Call[] {
  if (subject.kind === "call" && typing.picksBooleans(subject))
    return [lib("floatsOrBooleans", { booleans: source.booleans })];
  const kind = typing.kindOf(subject);
  if (kind === "float" || typing.keepsInts(subject)) return [];
  return [kind === "any" ? lib("numbersAsFloats") : call("toFloat")];
}

/** Those of a list of names that a pattern matches. */
function matching(patterns: readonly Pattern[], list: Expr, kind: "field" | "tag"): Expr {
  const test = or(
    ...patterns.map((each) =>
      each.kind === "regex" ? binary(id("x"), "=~", regex(each.value)) : bool((each.cast ?? kind) === kind),
    ),
  );
  return isTrue(test) ? list : call(imported("array", "filter"), { arr: list, fn: fn(["x"], test) });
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
  const values = calls.map((each) =>
    pipe(callValues(each, run, { isAlone: calls.length === 1 }), ...asQueried(each, run)),
  );
  const [only] = calls;
  if (calls.length === 1 && endsNatively(only!, run) && !asQueried(only!, run).length)
    return {
      rows: pipe(
        callValues(only!, run, { isAlone: true, as: columnOf(only!) }),
        drop(...OF_SERIES, "_field"),
      ),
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
  const wide = calls.filter(isWide).map((each) =>
    call(imported("array", "map"), {
      arr: matching([innermost(each).args[0] as Pattern], run.source.fieldKeys, "field"),
      fn: fn(["x"], binary(str(`${direct(each)!.name}_`), "+", id("x"))),
    }),
  );
  return {
    rows: pipe(all, lib("sideBySide")),
    columnOf,
    matched: wide.length ? allNames(...wide) : undefined,
  };
}

/** The steps that keep the rows which a selector chooses. */
function choosing(selector: QueryCall, { source, intervals, typing }: Run): Call[] {
  const { name } = selector.args[0] as Name;
  const slots = intervals ? ["_slot"] : [];
  const placing = intervals ? [mapWith({ _slot: intervalStart(TIME, intervals) })] : [];
  const value = column(name);
  const isBoolean = typing.picksBooleans(selector)
    ? lib("holdsType", { v: value, type: str("bool") })
    : FALSE;
  const fits = ["first", "last"].includes(selector.name) ? exists(value) : or(isNumber(value), isBoolean);
  const valued = [...filter(fits), ...placing];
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

/** Fields that are converted alike are read together. */
function plainValues(subjects: readonly (Name | Pattern)[], run: Run): Expr {
  const { source, typing } = run;
  const byField = new Map(subjects.toReversed().map((each) => [spelling(each), each]));
  const distinct = [...byField.values()].reverse();
  const hasPattern = distinct.some(isPattern);
  const isSpecial = (each: Name | Pattern): boolean =>
    !hasPattern && (typing.keepsInts(each) || casting(each).length > 0);
  const usual = distinct.filter((each) => !isSpecial(each));
  const kept = distinct.filter((each) => isSpecial(each) && !casting(each).length);
  const widest =
    usual.find((each) => typing.kindOf(each) === "any") ??
    usual.find((each) => typing.kindOf(each) !== "float") ??
    usual[0];
  const read = (some: readonly (Name | Pattern)[]): Expr => source.values(or(...some.map(selects)));
  return unionOf([
    ...(widest ? [pipe(read(usual), ...asQueried(widest, run))] : []),
    ...(kept.length ? [read(kept)] : []),
    ...distinct
      .filter((each) => isSpecial(each) && casting(each).length > 0)
      .map((each) => pipe(read([each]), ...casting(each), ...asQueried(each, run))),
  ]);
}

/** For a query of plain fields, perhaps with one selector: a line is a whole point. */
export function fromPoints({ calls: [selector], names, patterns }: Shape, run: Run, dimensions: Expr): Lines {
  const { source, typing } = run;
  const plain = patterns.map(({ expression }) => expression as Pattern);
  const subjects = [...names, ...plain, ...(selector ? [selector.args[0] as Name] : [])];
  const [only] = subjects;
  const shaping =
    subjects.length === 1 && only?.kind === "name" && typing.kindOf(only) !== "any"
      ? [drop(...OF_SERIES, "_field"), rename("_value", only.name)]
      : [lib("asPoints")];
  const mayBeReserved = plain.length > 0 && source.mayHaveReservedFields;
  const fields = matching(plain, source.fieldKeys, "field");
  const unnamed = mayBeReserved ? unnamedApart(fields, run.context) : undefined;
  const columnOf = (name: string): string => (unnamed && isReserved(name) ? apart(name) : name);
  const points = pipe(plainValues(subjects, run), ...(unnamed ? [unnamed.step] : []), ...shaping);
  const loose = lib("changedNames", { names: matching(plain, source.tagKeys, "tag"), remove: dimensions });
  return {
    rows: pipe(
      points,
      ...(selector ? choosing(selector, run) : source.isBySeries ? [] : [group(source.key())]),
    ),
    columnOf: (leaf) => columnOf(leaf.kind === "name" ? leaf.name : (leaf.args[0] as Name).name),
    namesApart: mayBeReserved,
    matched: plain.length ? allNames(unnamed?.columns ?? fields, loose) : undefined,
  };
}
