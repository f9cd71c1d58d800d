/** A script's vars, and the expressions that use them. */
import { Refusal, type Span } from "../diagnostics/diagnostic.ts";
import { badArguments, badConstant, badVar, unknownName } from "../diagnostics/kinds/pipeline.ts";
import { operandsOf, type Expression } from "../parse/expression.ts";
import { checkLimit } from "../parse/limits.ts";
import { didYouMean } from "../parse/suggest.ts";
import type { Name, Syntax } from "../parse/tickscript/tree.ts";
import { foldCall } from "./constants/calls.ts";
import { foldBinary, foldUnary } from "./constants/operators.ts";
import type { Cursor } from "./draft.ts";
import { describeKind, type Value } from "./value.ts";

export type Bound = Value | Cursor;

/** With vars written out. Remembered, since vars that use each other can double at every step. */
const sizes = new WeakMap<Expression, number>();
function sizeOf(expression: Expression): number {
  const size =
    sizes.get(expression) ?? operandsOf(expression).reduce((sum, operand) => sum + sizeOf(operand), 1);
  sizes.set(expression, size);
  return size;
}

export class Scope {
  private readonly bound = new Map<string, Bound>();

  has(name: string): boolean {
    return this.bound.has(name);
  }

  define(name: string, value: Bound, span: Span): void {
    if (this.has(name) || name === "time")
      throw new Refusal(badVar(span, `\`${name}\` is already defined, and a var cannot change.`));
    this.bound.set(name, value);
  }

  lookUp({ name, span }: Name): Bound {
    const found = this.bound.get(name);
    if (!found)
      throw new Refusal(
        unknownName(
          span,
          `No var is called \`${name}\`.`,
          didYouMean(name, [...this.bound.keys(), "stream", "batch"]),
        ),
      );
    return found.kind === "cursor" ? found : { ...found, variable: name };
  }

  /** The body of a lambda, or the definition of a var, with its vars looked up. */
  resolve(syntax: Syntax): Expression {
    const expression = this.resolveParts(syntax);
    checkLimit("terms", sizeOf(expression), syntax.span);
    return expression;
  }

  private resolveParts(syntax: Syntax): Expression {
    const { span } = syntax;
    switch (syntax.kind) {
      case "name": {
        const value = this.valueOf(syntax);
        if (value.kind === "lambda") return { kind: "variable", name: syntax.name, value: value.body, span };
        if (!("value" in value))
          throw new Refusal(badConstant(span, `An expression cannot hold ${describeKind(value.kind)}.`));
        return {
          kind: "variable",
          name: syntax.name,
          value: { kind: value.kind, value: value.value, span } as Expression,
          span,
        };
      }
      case "unary":
        return { ...syntax, operand: this.resolveParts(syntax.operand) };
      case "binary":
        return { ...syntax, left: this.resolveParts(syntax.left), right: this.resolveParts(syntax.right) };
      case "call":
        return { ...syntax, args: syntax.args.map((argument) => this.resolveParts(argument)) };
      case "lambda":
        return this.resolveParts(syntax.body);
      case "star":
      case "list":
      case "chain":
        throw new Refusal(badConstant(span, "This cannot stand inside an expression."));
      case "reference":
        return syntax;
      default:
        return { kind: syntax.kind, value: syntax.value, span } as Expression;
    }
  }

  /** Anything but a chain. */
  evaluate(syntax: Syntax): Value {
    const { span } = syntax;
    if (syntax.kind === "lambda") return { kind: "lambda", body: this.resolve(syntax.body), span };
    if (syntax.kind === "list") {
      checkLimit("terms", syntax.items.length, span);
      return { kind: "list", items: syntax.items.map((item) => this.evaluate(item)), span };
    }
    if (syntax.kind === "name") return this.valueOf(syntax);
    if (syntax.kind !== "call") return this.fold(syntax);
    if (syntax.name !== "time") {
      const hint = "Outside a lambda, Kapacitor runs a function only as part of a larger expression.";
      throw new Refusal(unknownName(span, `\`${syntax.name}(…)\` cannot be called here.`, hint));
    }
    const [every, offset, ...others] = syntax.args.map((argument) => this.evaluate(argument));
    if (every?.kind !== "duration" || (offset && offset.kind !== "duration") || others.length > 0) {
      throw new Refusal(badArguments(span, "`time` takes one or two durations."));
    }
    return { kind: "time", every: every.value, offset: offset?.value ?? 0n, span };
  }

  private fold(syntax: Syntax): Value {
    const { span } = syntax;
    switch (syntax.kind) {
      case "name":
      case "lambda":
      case "list":
        return this.evaluate(syntax);
      case "unary":
        return foldUnary(syntax.operator, this.fold(syntax.operand), span);
      case "binary":
        return foldBinary(syntax.operator, this.fold(syntax.left), this.fold(syntax.right), span);
      case "call":
        return foldCall(
          syntax.name,
          syntax.args.map((argument) => this.fold(argument)),
          span,
        );
      case "reference":
        throw new Refusal(
          badConstant(
            span,
            `"${syntax.name}" in double quotes is a field or a tag, which only a lambda can read.`,
            `For a string, write '${syntax.name}'.`,
          ),
        );
      case "chain":
        throw new Refusal(badConstant(span, "A pipeline cannot stand inside an expression."));
      default:
        return syntax;
    }
  }

  private valueOf(name: Name): Value {
    const value = this.lookUp(name);
    if (value.kind === "cursor")
      throw new Refusal(badConstant(name.span, `\`${name.name}\` is a pipeline, not a value.`));
    return value;
  }
}
