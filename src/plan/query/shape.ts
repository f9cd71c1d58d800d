/** What a `SELECT` asks for, apart from how Flux would get it. */
import { Refusal } from "../../diagnostics/diagnostic.ts";
import { badSelect, notConverted } from "../../diagnostics/kinds/nodes.ts";
import { descendants, type Fill, type QueryExpression, type Select } from "../../parse/influxql/tree.ts";
import type { PropsOf } from "../../pipeline/graph.ts";

export type Name = QueryExpression & { kind: "name" };
export type QueryCall = QueryExpression & { kind: "call" };
export type Pattern = QueryExpression & { kind: "wildcard" | "regex" };

export const MATH = new Set(
  "abs acos asin atan atan2 ceil cos exp floor ln log log10 log2 pow round sin sqrt tan".split(" "),
);
export const SELECTORS = ["first", "last", "min", "max", "percentile", "top", "bottom"];
export const TRANSFORMS = [
  "derivative",
  "non_negative_derivative",
  "difference",
  "non_negative_difference",
  "moving_average",
  "cumulative_sum",
  "elapsed",
];
export const AGGREGATES = [
  "count",
  "sum",
  "mean",
  "median",
  "mode",
  "stddev",
  "spread",
  "distinct",
  "integral",
  "holt_winters",
  "holt_winters_with_fit",
];

export const isPattern = (expression: QueryExpression | undefined): expression is Pattern =>
  expression?.kind === "wildcard" || expression?.kind === "regex";
export const isRanking = ({ name }: QueryCall): boolean => name === "top" || name === "bottom";
export const innermost = (call: QueryCall): QueryCall =>
  call.args[0]?.kind === "call" ? innermost(call.args[0]) : call;
export const bare = (expression: QueryExpression): QueryExpression =>
  expression.kind === "parentheses" ? bare(expression.inner) : expression;

/** The names and the calls that an expression's value is computed from. */
export function leavesOf(expression: QueryExpression): (Name | QueryCall)[] {
  if (expression.kind === "binary") return [expression.left, expression.right].flatMap(leavesOf);
  if (expression.kind === "parentheses") return leavesOf(expression.inner);
  if (expression.kind === "call")
    return MATH.has(expression.name) ? expression.args.flatMap(leavesOf) : [expression];
  return expression.kind === "name" ? [expression] : [];
}

/** Equal for expressions that are written alike. */
export const spelling = (expression: QueryExpression): string =>
  descendants(expression)
    .map(
      (each) =>
        `${each.kind}:${"name" in each ? each.name : "value" in each ? each.value : "operator" in each ? each.operator : ""}`,
    )
    .join();

export interface SelectedColumn {
  /** For a call on a pattern, the prefix of each name. */
  readonly name: string;
  readonly expression: QueryExpression;
}

export interface Shape {
  readonly columns: readonly SelectedColumn[];
  /** `*` and regular expressions, alone or as the argument of a call. */
  readonly patterns: readonly SelectedColumn[];
  readonly names: readonly Name[];
  readonly calls: readonly QueryCall[];
  readonly fill: Fill;
}

function defaultName(expression: QueryExpression): string {
  if (expression.kind === "parentheses") return defaultName(expression.inner);
  if (expression.kind === "binary")
    return [expression.left, expression.right].map(defaultName).filter(Boolean).join("_");
  return expression.kind === "name" || expression.kind === "call" ? expression.name : "";
}

const holdsPattern = (expression: QueryExpression): boolean =>
  isPattern(expression.kind === "call" ? innermost(expression).args[0] : expression);

function namedColumns({ fields }: Select): SelectedColumn[] {
  const plain = fields
    .filter(
      ({ expression }) =>
        !holdsPattern(expression) && !(expression.kind === "name" && expression.name === "time"),
    )
    .flatMap((field) => {
      const { expression } = field;
      return [
        field,
        ...(expression.kind === "call" && isRanking(expression) ? expression.args.slice(1, -1) : []).map(
          (name) => ({ expression: name, alias: undefined }),
        ),
      ];
    });
  const taken = new Set(plain.map(({ alias }) => alias));
  return plain.map(({ expression, alias }) => {
    let name = alias ?? defaultName(expression);
    for (let suffix = 1; !alias && taken.has(name); suffix++) name = `${defaultName(expression)}_${suffix}`;
    taken.add(name);
    return { name, expression };
  });
}

function faultOf({ names, calls, patterns, fill }: Shape, hasIntervals: boolean): string | undefined {
  const nested = calls.flatMap((call) => descendants(call).filter((each) => each.kind === "call"));
  const unknown = nested.find(
    ({ name }) => ![...SELECTORS, ...TRANSFORMS, ...AGGREGATES, ...MATH].includes(name),
  );
  if (unknown?.name.match(/^sample$|average|momentum|kaufman|strength|triple/))
    throw new Refusal(notConverted(unknown.span, `InfluxQL's \`${unknown.name}()\``));
  if (unknown) return `there is no function ${unknown.name}()`;
  const misused = nested.find(
    ({ name, args }) => TRANSFORMS.includes(name) && (args[0]?.kind === "call") !== hasIntervals,
  );
  if (misused) return `${misused.name}() takes an aggregate exactly when the query is grouped by time`;
  const empty = calls.map(innermost).find(({ args: [first] }) => first?.kind !== "name" && !isPattern(first));
  if (empty) return `${empty.name}() needs a field`;
  if (!calls.length && (hasIntervals || fill === "none" || fill === "linear"))
    return "grouping by time and this fill need a function";
  const hasPlain = names.length > 0 || patterns.some(({ expression }) => isPattern(expression));
  if (calls.length && hasPlain && !(calls.length === 1 && SELECTORS.includes(calls[0]!.name)))
    return "only a single selector can be mixed with plain fields";
  return calls.length > 1 && calls.some((call) => isRanking(call) || call.name === "distinct")
    ? "top(), bottom() and distinct() must stand alone"
    : undefined;
}

function isZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}

export function shapeOf({
  query,
  fill: given,
  groupBy,
}: Pick<PropsOf<"query">, "query" | "fill" | "groupBy">): Shape {
  const columns = namedColumns(query);
  const patterns = query.fields.flatMap(({ expression, alias }) =>
    holdsPattern(expression) ? { expression, name: alias ?? defaultName(expression) } : [],
  );
  const leaves = [...columns, ...patterns].flatMap(({ expression }) => leavesOf(expression));
  const calls = [
    ...new Map(leaves.flatMap((leaf) => (leaf.kind === "call" ? [[spelling(leaf), leaf]] : []))).values(),
  ];
  const asked =
    given?.kind === "int" || given?.kind === "float"
      ? Number(given.value)
      : given?.kind === "string"
        ? (given.value as Fill)
        : (query.fill ?? "null");
  const fill = query.into && asked === "null" && calls.length ? "none" : asked;
  const shape = { columns, patterns, calls, fill, names: leaves.filter((leaf) => leaf.kind === "name") };
  const fault = faultOf(shape, Boolean(groupBy.time));
  if (fault) throw new Refusal(badSelect(query.span, fault));
  if (query.into && !query.into.database)
    throw new Refusal(badSelect(query.into.span, "`INTO` names no database"));
  if (query.timeZone && !isZone(query.timeZone))
    throw new Refusal(badSelect(query.span, `there is no time zone ${query.timeZone}`));
  if (query.descending && calls.some(({ name }) => TRANSFORMS.includes(name)))
    throw new Refusal(notConverted(query.span, "A transformation with `ORDER BY time DESC`"));
  return shape;
}
