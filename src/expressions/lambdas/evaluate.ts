/** Walks a lambda and gives each of its expressions its cases. */
import {
  lambdaAlwaysFails,
  lambdaFunctionDiffers,
  lambdaNeedsOneType,
} from "../../diagnostics/kinds/lambdas.ts";
import { FALSE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import {
  type Binary,
  type Expression,
  type FunctionCall,
  type Lambda,
  type Literal,
  operandsOf,
} from "../../parse/expression.ts";
import { literalOf } from "../literals.ts";
import { arithmetic, isArithmetic, negated } from "./arithmetic.ts";
import {
  applied,
  byType,
  type Case,
  caseOf,
  cast,
  referenceCases,
  truthOf,
  validity,
  withKnownType,
} from "./cases.ts";
import { compared } from "./comparison.ts";
import { asBool, chained, decided, inverted } from "./connectives.ts";
import { type Builtin, BUILTINS, type Overload } from "./functions.ts";
import { all, ALWAYS, any, assuming, type Kind, NEVER, type Subject, test } from "./logic.ts";
import type { LambdaScope } from "./scope.ts";
import { isLiteral, statefulCalls } from "./tree.ts";

/** Translates the expressions of one lambda, each once. */
export class Evaluator {
  private readonly subjects = new Map<string, Subject>();
  private readonly results = new Map<Expression, readonly Case[]>();
  private readonly noted = new Set<Subject>();

  constructor(
    private readonly lambda: Lambda,
    private readonly scope: LambdaScope,
  ) {}

  casesOf(expression: Expression): readonly Case[] {
    const cases = this.results.get(expression) ?? this.translate(expression);
    this.results.set(expression, cases);
    return cases;
  }

  subject(name: string): Subject {
    const known = this.subjects.get(name);
    if (known) return known;
    const column = this.scope.row.reference(name);
    const kinds: Kind[] = [
      ...(column?.types ?? []),
      ...(column?.optional === false ? [] : ["missing" as const]),
    ];
    const value = column?.value ?? FALSE;
    const subject = { name, value, present: column?.present ?? value, kinds };
    this.subjects.set(name, subject);
    return subject;
  }

  private translate(expression: Expression): readonly Case[] {
    switch (expression.kind) {
      case "reference":
        if (expression.name !== "time") return referenceCases(this.subject(expression.name));
        return [{ type: "time", typed: ALWAYS, ok: ALWAYS, value: this.scope.row.time }];
      case "variable": {
        const { name, value } = expression;
        return isLiteral(value) ? [constant(value, this.scope.variable(name))] : this.casesOf(value);
      }
      case "unary": {
        const operand = this.casesOf(expression.operand);
        return expression.operator === "-" ? operand.map(negated) : [inverted(asBool(operand))];
      }
      case "binary":
        return this.binary(expression);
      case "call":
        return this.checked(expression, this.call(expression));
      default:
        return [constant(expression)];
    }
  }

  private binary(expression: Binary): readonly Case[] {
    const { operator } = expression;
    if (operator === "AND" || operator === "OR") {
      return [
        chained(
          operator,
          chainOf(expression, operator).map((each) => asBool(this.casesOf(each))),
        ),
      ];
    }
    const [lefts, rights] = [this.casesOf(expression.left), this.casesOf(expression.right)];
    if (isArithmetic(operator)) return this.checked(expression, arithmetic(operator, lefts, rights));
    const result = compared(operator, lefts, rights);
    if (!result) this.checked(expression, []);
    return [result ? decided(validity(result), truthOf(result)) : decided(NEVER, NEVER)];
  }

  private call(expression: FunctionCall): readonly Case[] {
    const { name, span } = expression;
    const builtin = BUILTINS.get(name);
    if (!builtin) return [];
    if (builtin.difference) this.scope.report(lambdaFunctionDiffers(span, name, builtin.difference));
    const fits = fitting(
      builtin,
      expression.args.map((arg) => this.casesOf(arg)),
    );
    if (name === "isPresent") return presence(fits.flatMap(({ args }) => args));
    return byType(fits.flatMap(({ overload, args }) => this.overloaded(expression, builtin, overload, args)));
  }

  private overloaded(
    expression: FunctionCall,
    builtin: Builtin,
    overload: Overload,
    args: readonly Case[],
  ): Case[] {
    const { gives, value, requires } = overload;
    if (!value) {
      const call = statefulCalls(this.lambda).find((each) => each.expression === expression);
      if (!call) throw new Error(`${expression.name}() has no translation.`);
      return applied(args, gives, cast(gives, this.scope.stateful(call)));
    }
    const [a = FALSE, b = FALSE, c = FALSE, d = FALSE] = args.map((arg) =>
      builtin.converts
        ? (arg.subject?.value ?? arg.value)
        : expression.name === "if"
          ? withKnownType(arg)
          : arg.value,
    );
    const condition = requires && test(requires([a, b, c, d], this.scope));
    return applied(args, gives, value([a, b, c, d], this.scope), condition);
  }

  /** Tells the operator of an operation that can never succeed, or only for one of int and float. */
  private checked(expression: Binary | FunctionCall, cases: readonly Case[]): readonly Case[] {
    const operation = expression.kind === "call" ? `${expression.name}()` : expression.operator;
    const given = operandsOf(expression).map((operand) => this.casesOf(operand).map(({ type }) => type));
    if (!cases.length && given.every((types) => types.length)) {
      this.scope.report(lambdaAlwaysFails(expression.span, operation, given));
    }
    for (const [subject, kinds] of assuming(any(...cases.map(({ typed }) => typed)), true)) {
      const [needed, other] = kinds.includes("int")
        ? (["int", "float"] as const)
        : (["float", "int"] as const);
      if (this.noted.has(subject) || !kinds.includes(needed) || kinds.includes(other)) continue;
      this.noted.add(subject);
      if (subject.kinds.includes(other))
        this.scope.report(lambdaNeedsOneType(expression.span, subject.name, needed));
    }
    return cases;
  }
}

/** The overloads that these arguments can fit, each with the cases that do. */
function fitting(
  builtin: Builtin,
  given: readonly (readonly Case[])[],
): { overload: Overload; args: Case[] }[] {
  return builtin.overloads.flatMap((overload) => {
    const args = overload.takes.flatMap((type, at) => caseOf(given[at] ?? [], type) ?? []);
    return args.length === given.length && args.length === overload.takes.length ? [{ overload, args }] : [];
  });
}

function presence(cases: readonly Case[]): Case[] {
  const typedIn = (some: readonly Case[]): Case["typed"] => any(...some.map(({ typed }) => typed));
  const typed = typedIn(cases);
  const ok = cases.every((each) => each.ok === ALWAYS) ? ALWAYS : any(...cases.map(validity));
  const truth = caseOf(cases, "missing") ? typedIn(cases.filter(({ type }) => type !== "missing")) : ALWAYS;
  return cases.length ? [{ ...decided(all(typed, ok), truth), typed, ok }] : [];
}

const chainOf = (expression: Expression, operator: "AND" | "OR"): Expression[] =>
  expression.kind === "binary" && expression.operator === operator
    ? [...chainOf(expression.left, operator), expression.right]
    : [expression];

function constant(literal: Literal, variable?: Expr): Case {
  const written = variable ?? literalOf(literal)!;
  const value = literal.kind === "duration" ? cast("int", written) : written;
  return { type: literal.kind, typed: ALWAYS, ok: ALWAYS, value, constant: literal.value };
}
