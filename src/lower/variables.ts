/** The script's vars in its task: under their own names, with their comments, and only those that the task uses. */
import { literalOf } from "../expressions/literals.ts";
import { assign, binary, id } from "../flux/build.ts";
import type { Assignment, Expr } from "../flux/tree.ts";
import type { Expression, Literal } from "../parse/expression.ts";
import type { Variable } from "../pipeline/graph.ts";
import type { Value } from "../pipeline/value.ts";

export class Variables {
  private readonly byName: ReadonlyMap<string, Variable & { readonly fluxName: string }>;

  constructor(variables: readonly Variable[], nameFor: (wanted: string) => string) {
    const literals = variables.filter(({ value }) => literalOf(value));
    this.byName = new Map(literals.map((each) => [each.name, { ...each, fluxName: nameFor(each.name) }]));
  }

  use(name: string): Expr | undefined {
    const variable = this.byName.get(name);
    return variable && id(variable.fluxName);
  }

  /** All of them: the task drops those that it does not use. */
  assignments(): Assignment[] {
    return [...this.byName.values()].map(({ fluxName, value, definition, comment }) =>
      assign(fluxName, (definition && this.formula(definition, value.kind)) ?? literalOf(value)!, comment),
    );
  }

  /** `warn + 10` stays a sum, so that changing one threshold moves the other. Flux must agree on its value. */
  private formula(expression: Expression, kind: Value["kind"]): Expr | undefined {
    if (expression.kind === "variable") {
      return this.byName.get(expression.name)?.value.kind === kind ? this.use(expression.name) : undefined;
    }
    if (expression.kind !== "binary")
      return expression.kind === kind ? literalOf(expression as Literal) : undefined;
    const { operator } = expression;
    const isPlain = kind === "int" || kind === "float" || kind === "string";
    if (!isPlain || (operator !== "+" && operator !== "-" && operator !== "*")) return undefined;
    const [left, right] = [expression.left, expression.right].map((operand) => this.formula(operand, kind));
    return left && right && binary(left, operator, right);
  }
}
