/** Works back from each comparison, through `eval`, aggregates, queries and joins, to the stored values that decide it. */
import type { ModelScript } from "../../model/index.ts";
import { type Expression, type Lambda, operandsOf } from "../../parse/expression.ts";
import { descendants, type QueryExpression } from "../../parse/influxql/tree.ts";
import type { NodeOf, PipelineNode } from "../../pipeline/graph.ts";
import type { Scalar } from "../../pipeline/value.ts";
import { type Aim, formulaOf, solve, throughFunction } from "./formulas.ts";
import { textMatching } from "./texts.ts";
import { Wishes } from "./wishes.ts";

type AnyExpression = Expression | QueryExpression;
type Comparison = AnyExpression & { readonly kind: "binary" };

const LONGEST_RUN = 200;
const COMPARISON = /[<>=~]/;

const lambdasIn = (value: unknown): Lambda[] =>
  Array.isArray(value)
    ? value.flatMap(lambdasIn)
    : value && typeof value === "object" && "body" in value && "kind" in (value.body as object)
      ? [value as Lambda]
      : [];
const within = (expression: Expression): Expression[] => [
  expression,
  ...operandsOf(expression).flatMap(within),
];
const unwrapped = (expression: AnyExpression): AnyExpression =>
  expression.kind === "variable" ? unwrapped(expression.value) : expression;

function conditionsIn(expression: Expression): readonly Expression[] {
  if (expression.kind === "call") return expression.name === "if" ? expression.args.slice(0, 1) : [];
  return "operator" in expression && ["AND", "OR", "!"].includes(expression.operator)
    ? operandsOf(expression)
    : [];
}

function aimOf(other: AnyExpression, operator: string, isFilter: boolean): Aim {
  if (other.kind === "bool") return { note: (column) => (column.isBool = true) };
  if (other.kind === "string" || other.kind === "regex") {
    const text = other.kind === "regex" ? textMatching(other.value) : other.value;
    return {
      note(column) {
        column.isFilter ||= isFilter;
        column[operator.startsWith("!") ? "unwanted" : "wanted"].push(text);
      },
    };
  }
  const formula = formulaOf(other);
  return "constant" in formula ? { value: formula.constant } : {};
}

/** A field has the type of its default. */
const typedAs = (constant: Scalar): Aim => ({
  note(column) {
    column.isField = true;
    if (constant.kind === "string") column.wanted.push(constant.value);
    else if (constant.kind === "bool") column.isBool = true;
    else column.isInteger = constant.kind === "int";
  },
});

class Tracer {
  readonly wishes: Wishes;
  /** Paths multiply at every join, so the search is cut off. */
  private steps = 200_000;

  constructor(script: ModelScript) {
    this.wishes = new Wishes(script);
  }

  private store(node: NodeOf<"from" | "query">, name: string, { note, value, growsBy, via }: Aim): void {
    this.wishes.adds ||= via !== undefined;
    for (const column of this.wishes.columnsOf(node, name)) {
      note?.(column);
      column.growsBy ??= growsBy;
      if (Number.isFinite(value)) (via === "count" ? this.wishes.counts : column.thresholds).add(value!);
    }
  }

  /** A name among what a node is given. */
  private input(node: PipelineNode, name: string, aim: Aim): void {
    if (node.kind === "from" || node.kind === "query") return this.store(node, name, aim);
    for (const parent of node.kind === "stats" ? [node.observed] : node.parents)
      this.output(parent, name, aim);
  }

  /** A name among what a node gives. Of an `eval`, only the lambdas below the index `before` count. */
  private output(node: PipelineNode, name: string, aim: Aim, before = Infinity): void {
    if (this.steps-- < 0) return;
    const props: Readonly<Record<string, unknown>> = node.props;
    if (node.kind === "query") {
      const named = node.props.query.fields.find(
        ({ alias, expression }) =>
          (alias ?? descendants(expression).flatMap((each) => ("name" in each ? each.name : []))[0]) === name,
      );
      if (named)
        return solve(formulaOf(named.expression), aim, (field, inner) => this.store(node, field, inner));
    } else if (node.kind === "eval" && node.props.as.slice(0, before).includes(name)) {
      const index = node.props.as.slice(0, before).lastIndexOf(name);
      return solve(formulaOf(node.props.lambdas[index]!.body), aim, (field, inner) =>
        this.output(node, field, inner, index),
      );
    } else if (node.kind === "join" || node.kind === "combine") {
      const index = node.props.as.findIndex((prefix) => name.startsWith(prefix + node.props.delimiter));
      if (index >= 0)
        return this.output(
          node.parents[index] ?? node.parents[0]!,
          name.slice(node.props.as[index]!.length + node.props.delimiter.length),
          aim,
        );
    } else if (props.as === name) {
      if (node.kind === "stateDuration" && Number.isFinite(aim.value)) {
        const wait = BigInt(Math.ceil(aim.value!)) * node.props.unit;
        if (wait > this.wishes.wait) this.wishes.wait = wait;
      }
      if (node.kind === "stateCount" && aim.value)
        this.wishes.run = Math.max(this.wishes.run, Math.min(Math.ceil(aim.value), LONGEST_RUN));
      const seconds = node.kind === "derivative" ? Number(node.props.unit) / 1e9 : 1;
      return typeof props.field === "string"
        ? this.input(node, props.field, throughFunction(node.kind, aim, seconds))
        : undefined;
    }
    if (node.kind === "stats" && aim.growsBy && Number.isFinite(aim.value)) {
      this.wishes.counts.add(Number(((aim.value! * Number(node.props.interval)) / 1e9).toPrecision(12)));
      this.wishes.adds = true;
    }
    const isMadeHere =
      node.kind === "alert"
        ? Object.values(props).includes(name)
        : node.kind === "stats" && name === "emitted";
    if (!isMadeHere) this.input(node, name, aim);
  }

  /** A name that one of a node's own lambdas reads. An `eval` may have made it in an earlier one. */
  private operand(node: PipelineNode, name: string, aim: Aim): void {
    if (node.kind === "eval") this.output(node, name, aim, node.props.as.indexOf(name) + 1);
    else this.input(node, name, aim);
  }

  private mark(node: PipelineNode, flag: "isTag" | "isField", names: readonly string[]): void {
    for (const name of names) this.input(node, name, { note: (column) => (column[flag] = true) });
  }

  private compare(node: PipelineNode, left: AnyExpression, operator: string, right: AnyExpression): void {
    const isFilter = ["from", "query", "where"].includes(node.kind);
    const reach = (name: string, aim: Aim): void => this.operand(node, name, aim);
    solve(formulaOf(left), aimOf(right, operator, isFilter), reach);
    solve(formulaOf(right), aimOf(left, operator, isFilter), reach);
  }

  private readComparison(node: PipelineNode, comparison: Comparison): void {
    const [left, right] = [unwrapped(comparison.left), unwrapped(comparison.right)];
    this.compare(node, left, comparison.operator, right);
    for (const [side, other] of [
      [formulaOf(left), formulaOf(right)],
      [formulaOf(right), formulaOf(left)],
    ] as const) {
      if ("constant" in side || !("constant" in other)) continue;
      const { thresholds, calendar } = this.wishes;
      const threshold = thresholds.get(comparison) ?? { limit: other.constant, columns: new Set() };
      thresholds.set(comparison, threshold);
      solve(side, { note: (column) => threshold.columns.add(column) }, (name, aim) =>
        this.operand(node, name, aim),
      );
      if ("operator" in side && side.operands.some((each) => "name" in each && each.name === "time"))
        calendar.push({ part: side.operator, limit: other.constant });
    }
  }

  private readProperties(node: PipelineNode): void {
    const props: Readonly<Record<string, unknown>> = node.props;
    const grouping =
      node.kind === "query" ? node.props.groupBy.tags : (props.groupBy ?? props.dimensions ?? props.on);
    if (Array.isArray(grouping)) this.mark(node, "isTag", grouping as string[]);
    if (typeof props.field === "string") this.mark(node, "isField", [props.field]);
    if (node.kind === "window")
      this.wishes.run = Math.max(this.wishes.run, Math.min(Number(node.props.periodCount), LONGEST_RUN));
    if (node.kind === "changeDetect") this.mark(node, "isField", node.props.fields);
    if (node.kind === "default")
      for (const [name, value] of node.props.field) this.input(node, name, typedAs(value));
  }

  private readLambdas(node: PipelineNode): void {
    const bodies = lambdasIn(Object.values(node.props)).map(({ body }) => body);
    const parts = bodies.flatMap(within);
    for (const each of [...(node.kind === "eval" ? [] : bodies), ...parts.flatMap(conditionsIn)].map(
      unwrapped,
    ))
      if (each.kind === "reference")
        this.operand(node, each.name, { note: (column) => (column.isBool = true) });
    for (const each of parts) {
      if (each.kind === "reference") this.operand(node, each.name, {});
      if (each.kind === "binary" && COMPARISON.test(each.operator)) this.readComparison(node, each);
      if (each.kind === "call" && each.name.startsWith("str") && each.name !== "string") {
        const [text, second] = each.args;
        const part = second && unwrapped(second);
        const anyText: Expression = { kind: "string", value: "Some text", span: each.span };
        if (text) this.compare(node, text, "==", part?.kind === "string" ? part : anyText);
      }
    }
  }

  private readQuery(node: NodeOf<"query">): void {
    const { fields, where } = node.props.query;
    const selected = fields.flatMap(({ expression }) => descendants(expression));
    this.mark(
      node,
      "isField",
      selected.flatMap((each) => (each.kind === "name" ? each.name : [])),
    );
    for (const each of where ? descendants(where) : [])
      if (each.kind === "binary" && COMPARISON.test(each.operator)) this.readComparison(node, each);
  }

  private readTemplates(node: PipelineNode): void {
    const texts = node.calls
      .flatMap(({ args }) => args.flatMap((value) => (value.kind === "string" ? value.value : [])))
      .join(" ");
    for (const [, kind, quoted, dotted] of texts.matchAll(/\.(Tags|Fields)(?: +"([^"]+)"|\.(\w+))/g))
      this.mark(node, kind === "Tags" ? "isTag" : "isField", [quoted ?? dotted!]);
  }

  read(node: PipelineNode): void {
    // A source gets points even if nothing names a column of it.
    if (node.kind === "from" || node.kind === "query") this.wishes.sourcesOf(node);
    this.readProperties(node);
    this.readLambdas(node);
    if (node.kind === "query") this.readQuery(node);
    this.readTemplates(node);
  }
}

export function wishesOf(script: ModelScript): Wishes {
  const tracer = new Tracer(script);
  for (const node of script.pipeline.nodes) tracer.read(node);
  return tracer.wishes;
}
