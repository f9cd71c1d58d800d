/** What changes while a template runs: its variables, and the conditions under which Go gets this far. */
import type { Diagnostic, Report, Span } from "../../diagnostics/diagnostic.ts";
import { templateCanFail, templateFails, templateUnsupported } from "../../diagnostics/kinds/templates.ts";
import { and, FALSE, fingerprint, isFalse, isTrue, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { choose, type Definite, either, NIL, type Value } from "./value.ts";

export interface Variable {
  readonly name: string;
  readonly value: Value;
}

/** Loops and calls are unrolled, so a short template can ask for any amount of Flux. */
export class TooLarge extends Error {}

const MOST_STEPS = 5_000;
const LARGEST_TREE = 200_000;

const treesOf = (value: Value): Expr[] =>
  value.kind === "choice"
    ? [value.test, ...treesOf(value.then), ...treesOf(value.otherwise)]
    : "value" in value
      ? [value.value]
      : [];

export class Execution {
  /** The innermost comes last. */
  variables: readonly Variable[] = [];
  /** Holds unless Go has met an error. */
  valid: Expr = TRUE;
  #steps = 0;
  readonly #reported = new Set<string>();
  readonly #report: Report;

  constructor(
    readonly timeZone: string,
    report: Report,
  ) {
    this.#report = report;
  }

  /** An unrolled loop meets the same place many times. */
  report(diagnostic: Diagnostic): void {
    const key = `${diagnostic.span.start} ${diagnostic.message}`;
    if (!this.#reported.has(key)) this.#report(diagnostic);
    this.#reported.add(key);
  }

  fail(span: Span, cause: string): Definite {
    if (!isFalse(this.valid)) this.report(templateFails(span, cause));
    this.valid = FALSE;
    return NIL;
  }

  /** Go fails unless the condition holds. `otherwise` words the opposite. */
  require(condition: Expr, span: Span, otherwise: string): void {
    if (isFalse(condition)) this.fail(span, otherwise);
    else if (!isTrue(condition) && !isFalse(this.valid)) this.report(templateCanFail(span, otherwise));
    this.valid = and(this.valid, condition);
  }

  unsupported(span: Span, feature: string, instead = "it is left out"): void {
    this.report(templateUnsupported(span, feature, instead));
  }

  step(): void {
    if (++this.#steps > MOST_STEPS) throw new TooLarge();
  }

  bounded(value: Value): Value {
    const size = treesOf(value).reduce((sum, tree) => sum + fingerprint(tree).length, 0);
    if (size > LARGEST_TREE) throw new TooLarge();
    return value;
  }

  variable(name: string): Value {
    return this.variables.findLast((variable) => variable.name === name)?.value ?? NIL;
  }

  declare(name: string, value: Value): void {
    this.variables = [...this.variables, { name, value }];
  }

  assign(name: string, value: Value): void {
    const index = this.variables.findLastIndex((variable) => variable.name === name);
    if (index >= 0) this.variables = this.variables.with(index, { name, value });
  }

  /** Forgets afterwards what was declared inside. */
  scoped<T>(work: () => T): T {
    const { length } = this.variables;
    const result = work();
    this.variables = this.variables.slice(0, length);
    return result;
  }

  /** Does the work from the present state, and hands back its effects in place of keeping them. */
  aside<T>(work: () => T): { result: T; valid: Expr; variables: readonly Variable[] } {
    const { valid, variables } = this;
    this.valid = isFalse(valid) ? FALSE : TRUE;
    const outcome = { result: this.scoped(work), valid: this.valid, variables: this.variables };
    this.valid = valid;
    this.variables = variables;
    return outcome;
  }

  /** Goes both ways, and merges the results and the effects. `test` is never null. */
  branch<T>(test: Expr, then: () => T, otherwise: () => T, merge: (test: Expr, a: T, b: T) => T): T {
    if (test.type === "bool") return this.scoped(test.value ? then : otherwise);
    const [a, b] = [this.aside(then), this.aside(otherwise)];
    this.valid = and(this.valid, either(test, a.valid, b.valid));
    this.variables = a.variables.map(({ name, value }, index) => {
      const other = b.variables[index]!.value;
      return { name, value: value === other ? value : this.bounded(choose(test, value, other)) };
    });
    return merge(test, a.result, b.result);
  }

  /** Applies a function to each way in which the choices among the values can fall. */
  eachWay(values: readonly Value[], apply: (values: readonly Definite[]) => Value): Value {
    this.step();
    const index = values.findIndex(({ kind }) => kind === "choice");
    const choice = values[index];
    if (choice?.kind !== "choice") return apply(values as readonly Definite[]);
    const way = (value: Value) => (): Value => this.eachWay(values.with(index, value), apply);
    return this.branch(choice.test, way(choice.then), way(choice.otherwise), choose);
  }
}

/** Where a function or a method is called. */
export interface Site {
  readonly run: Execution;
  readonly span: Span;
}
