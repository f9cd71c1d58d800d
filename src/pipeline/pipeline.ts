/** Evaluates a script's statements into its graph. */
import { Refusal, type Report, type Span } from "../diagnostics/diagnostic.ts";
import { badNode, badVar, noPipeline, unknownName } from "../diagnostics/kinds/pipeline.ts";
import { didYouMean } from "../parse/suggest.ts";
import { parseScript } from "../parse/tickscript/parse.ts";
import type { Name, Statement, Syntax } from "../parse/tickscript/tree.ts";
import { follow } from "./chain.ts";
import { addDeadman } from "./deadman.ts";
import { Graph } from "./draft.ts";
import type { Dbrp, Edge, Pipeline, Variable } from "./graph.ts";
import { DEFAULT_DEADMAN, type DeadmanSettings, type PipelineOptions } from "./options.ts";
import { Scope, type Bound } from "./scope.ts";
import { validate } from "./validate.ts";
import type { Value } from "./value.ts";
import { suppliedValue, VAR_TYPES } from "./vars.ts";

class Evaluation {
  readonly graph = new Graph();
  readonly variables: Variable[] = [];
  readonly dbrps: Dbrp[] = [];
  private readonly scope = new Scope();

  constructor(
    private readonly vars: unknown,
    private readonly deadman: DeadmanSettings,
  ) {}

  run(statement: Statement): void {
    if (statement.kind === "dbrp") {
      this.dbrps.push({ database: statement.database, retentionPolicy: statement.retentionPolicy });
    } else if (statement.kind === "parameter") {
      const { name, comment, span } = statement;
      this.declare({ name, value: this.parameter(name, statement.type, span), comment, span });
    } else if (statement.kind === "variable") this.variable(statement);
    else if (statement.value.kind === "chain") this.commented(statement.value, statement.comment);
    // Kapacitor never looks up a name or a reference that stands alone.
    else if (!["name", "reference"].includes(statement.value.kind)) this.evaluate(statement.value);
  }

  private variable({ name, value: syntax, comment, span }: Statement & { kind: "variable" }): void {
    const value = this.commented(syntax, comment);
    if (value.kind === "cursor") {
      value.node.variable ??= name;
      return this.scope.define(name, value, span);
    }
    const supplied = value.kind === "time" ? undefined : suppliedValue(this.vars, name, value.kind, span);
    const isComputed = !supplied && "value" in value && syntax.kind !== "chain";
    this.declare({
      name,
      value: supplied ?? value,
      definition: isComputed ? this.scope.resolve(syntax) : undefined,
      comment,
      span,
    });
  }

  private parameter(name: string, type: Name, span: Span): Value {
    const kind = VAR_TYPES.find((known) => known === type.name);
    if (!kind)
      throw new Refusal(
        unknownName(type.span, `There is no type \`${type.name}\`.`, didYouMean(type.name, VAR_TYPES)),
      );
    const value = suppliedValue(this.vars, name, kind, span);
    if (value) return value;
    const hint = "This is a template. Give its vars with `--vars FILE`, or in NAME.vars.json beside it.";
    throw new Refusal(badVar(span, `\`${name}\` has no value.`, hint));
  }

  private declare(variable: Variable): void {
    this.scope.define(variable.name, variable.value, variable.span);
    this.variables.push(variable);
  }

  /** A statement's comment goes to the first node that it makes. */
  private commented(syntax: Syntax, comment: readonly string[]): Bound {
    const before = Math.max(this.graph.drafts.length, 1);
    const value = this.evaluate(syntax);
    this.graph.drafts[before]?.comment.unshift(...comment);
    return value;
  }

  private evaluate(syntax: Syntax): Bound {
    if (syntax.kind === "name") return this.lookUp(syntax);
    if (syntax.kind !== "chain") return this.scope.evaluate(syntax);
    return syntax.links.reduce(
      (from, link) =>
        follow(
          this.graph,
          from,
          link,
          (link.args ?? []).map((argument) => this.evaluate(argument)),
          this.deadman,
        ),
      this.lookUp(syntax.head),
    );
  }

  private lookUp(name: Name): Bound {
    if ((name.name === "stream" || name.name === "batch") && !this.scope.has(name.name)) {
      if (this.graph.drafts.length > 0)
        throw new Refusal(
          badNode(name.span, "A script cannot have both `stream` and `batch`.", "Split it in two."),
        );
      this.scope.define(
        name.name,
        { kind: "cursor", node: this.graph.add(name.name, [], [], name.span) },
        name.span,
      );
    }
    return this.scope.lookUp(name);
  }
}

/** Undefined, after a report of why, if Kapacitor would refuse to define the script or to start it. */
export function buildPipeline(text: string, options: PipelineOptions, report: Report): Pipeline | undefined {
  const deadman = { ...DEFAULT_DEADMAN, ...options.deadman };
  const evaluation = new Evaluation(options.vars, deadman);
  try {
    const { statements, comment } = parseScript(text);
    for (const statement of statements) evaluation.run(statement);
    const { graph, variables } = evaluation;
    const [source] = graph.drafts;
    if (!source) throw new Refusal(noPipeline({ start: 0, end: 0 }));
    if (deadman.global) {
      const { span } = source;
      const args: Value[] = [
        { kind: "float", value: deadman.threshold, span },
        { kind: "duration", value: deadman.interval, span },
      ];
      addDeadman(graph, source, args, span, deadman);
    }
    const nodes = graph.finish();
    const dbrps = evaluation.dbrps.length > 0 ? evaluation.dbrps : (options.dbrps ?? []);
    return validate(nodes, dbrps, report)
      ? { type: source.kind as Edge, dbrps, nodes, variables, comment }
      : undefined;
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    report(error.diagnostic);
    return undefined;
  }
}
