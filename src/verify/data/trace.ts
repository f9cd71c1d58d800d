/** Works back from each comparison, through `eval`, aggregates, queries and joins, to the stored values that decide it. */
import { type Expression, type Lambda, operandsOf } from "../../parse/expression.ts";
import { descendants, type QueryExpression } from "../../parse/influxql/tree.ts";
import type { NodeOf, Pipeline, PipelineNode } from "../../pipeline/graph.ts";
import type { Scalar } from "../../pipeline/value.ts";
import { type Aim, formulaOf, solve, throughFunction } from "./formulas.ts";
import { textMatching } from "./texts.ts";
import { Wishes } from "./wishes.ts";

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
const unwrapped = (expression: Expression): Expression =>
  expression.kind === "variable" ? unwrapped(expression.value) : expression;

function aimOf(other: Expression | QueryExpression, operator: string, isFilter: boolean): Aim {
  if (other.kind === "bool") return { note: (column) => (column.isBool = true) };
  if (other.kind === "string" || other.kind === "regex") {
    const text = other.kind === "regex" ? textMatching(other.value) : other.value;
    return {
      note: (column) => (
        (column.isFilter ||= isFilter),
        column[operator.startsWith("!") ? "unwanted" : "wanted"].push(text)
      ),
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

  constructor(pipeline: Pipeline) {
    this.wishes = new Wishes(pipeline);
  }

  private store(node: NodeOf<"from" | "query">, name: string, { note, value, isRate }: Aim): void {
    for (const column of this.wishes.columnsOf(node, name)) {
      note?.(column);
      column.isCounter ||= Boolean(isRate);
      if (Number.isFinite(value)) column.thresholds.add(value!);
    }
  }

  /** A name among what a node is given. */
  input(node: PipelineNode, name: string, aim: Aim): void {
    if (node.kind === "from" || node.kind === "query") return this.store(node, name, aim);
    for (const parent of node.kind === "stats" ? [node.observed] : node.parents)
      this.output(parent, name, aim);
  }

  /** A name among what a node gives. */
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
      const seconds = node.kind === "derivative" ? Number(node.props.unit) / 1e9 : 1;
      return typeof props.field === "string"
        ? this.input(node, props.field, throughFunction(node.kind, aim, seconds))
        : undefined;
    }
    const isMadeHere =
      node.kind === "alert"
        ? Object.values(props).includes(name)
        : node.kind === "stats" && name === "emitted";
    if (!isMadeHere) this.input(node, name, aim);
  }

  read(node: PipelineNode): void {
    const props: Readonly<Record<string, unknown>> = node.props;
    const isFilter = ["from", "query", "where"].includes(node.kind);
    const reach = (name: string, aim: Aim): void =>
      node.kind === "eval"
        ? this.output(node, name, aim, node.props.as.indexOf(name) + 1)
        : this.input(node, name, aim);
    const mark = (flag: "isTag" | "isField", names: readonly string[]) =>
      names.forEach((name) => this.input(node, name, { note: (column) => (column[flag] = true) }));
    const compare = (
      left: Expression | QueryExpression,
      operator: string,
      right: Expression | QueryExpression,
    ): void => {
      solve(formulaOf(left), aimOf(right, operator, isFilter), reach);
      solve(formulaOf(right), aimOf(left, operator, isFilter), reach);
    };

    if (node.kind === "from" || node.kind === "query") this.wishes.sourcesOf(node);
    const grouping =
      node.kind === "query" ? node.props.groupBy.tags : (props.groupBy ?? props.dimensions ?? props.on);
    if (Array.isArray(grouping)) mark("isTag", grouping as string[]);
    if (typeof props.field === "string") mark("isField", [props.field]);
    if (node.kind === "changeDetect") mark("isField", node.props.fields);
    if (node.kind === "default")
      for (const [name, value] of node.props.field) this.input(node, name, typedAs(value));
    for (const each of lambdasIn(Object.values(props)).flatMap(({ body }) => within(body))) {
      if (each.kind === "reference") reach(each.name, {});
      if (each.kind === "binary" && /[<>=~]/.test(each.operator))
        compare(unwrapped(each.left), each.operator, unwrapped(each.right));
      if (each.kind === "call" && each.name.startsWith("str") && each.name !== "string" && each.args[0]) {
        compare(
          each.args[0],
          "==",
          each.args[1] && unwrapped(each.args[1]).kind === "string"
            ? unwrapped(each.args[1])
            : { kind: "string", value: "Some text", span: each.span },
        );
      }
    }
    if (node.kind === "query") {
      const { fields, where } = node.props.query;
      mark(
        "isField",
        fields.flatMap(({ expression }) =>
          descendants(expression).flatMap((each) => (each.kind === "name" ? each.name : [])),
        ),
      );
      for (const each of where ? descendants(where) : [])
        if (each.kind === "binary" && /[<>=~]/.test(each.operator))
          compare(each.left, each.operator, each.right);
    }
    const texts = node.calls
      .flatMap(({ args }) => args.flatMap((value) => (value.kind === "string" ? value.value : [])))
      .join(" ");
    for (const [, kind, quoted, dotted] of texts.matchAll(/\.(Tags|Fields)(?: +"([^"]+)"|\.(\w+))/g))
      mark(kind === "Tags" ? "isTag" : "isField", [quoted ?? dotted!]);
  }
}

export function wishesOf(pipeline: Pipeline): Wishes {
  const tracer = new Tracer(pipeline);
  for (const node of pipeline.nodes) tracer.read(node);
  return tracer.wishes;
}
