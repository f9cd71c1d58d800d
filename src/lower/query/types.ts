/** InfluxQL works in each field's own type, and only its results reach Kapacitor as floats. Here is where that shows. */
import { filter, lib, VALUE } from "../../expressions/steps.ts";
import { call, imported, str } from "../../flux/build.ts";
import type { Call } from "../../flux/tree.ts";
import type { QueryExpression } from "../../parse/influxql/tree.ts";
import { isUsedAsNumber } from "../../plan/facts/numbers.ts";
import type { Query } from "../../plan/operators.ts";
import { bare, leavesOf, type QueryCall, spelling } from "../../plan/query/shape.ts";
import type { Plan } from "../../plan/plan.ts";
import { wholeParts } from "./arithmetic.ts";

/** `count` is an integer that a float holds exactly. `number` is an integer or a float. */
export type Kind = "float" | "count" | "number" | "any";

const GIVES_FLOAT = /^(mean|median|stddev|integral|moving_average|.*derivative|holt_winters.*)$/;
const KEEPS_ANY_TYPE = ["first", "last", "distinct", "mode"];

export function kindOf(expression: QueryExpression | undefined, survey: Query["survey"]): Kind {
  if (expression?.kind === "name") {
    const { cast, name } = expression;
    const type = cast && cast !== "field" ? cast : survey?.fields.get(name);
    return type === "float" ? type : /int|unsigned/.test(type ?? "") ? "number" : "any";
  }
  if (expression?.kind !== "call") return "any";
  if (expression.name === "count" || expression.name === "elapsed") return "count";
  if (GIVES_FLOAT.test(expression.name)) return "float";
  const inner = kindOf(expression.args[0], survey);
  return inner === "any" && !KEEPS_ANY_TYPE.includes(expression.name) ? "number" : inner;
}

/** `"used"::integer` converts a field's numbers. A cast to another type picks the values that have it. */
export function casting(subject: QueryExpression | undefined): Call[] {
  const cast = subject?.kind === "name" ? subject.cast : undefined;
  if (cast === "string" || cast === "boolean")
    return filter(lib("holdsType", { v: VALUE, type: str(cast === "string" ? cast : "bool") }));
  if (cast !== "float" && cast !== "integer") return [];
  return [
    ...filter(call(imported("types", "isNumeric"), { v: VALUE })),
    call(cast === "float" ? "toFloat" : "toInt"),
  ];
}

export class Typing {
  private readonly whole: ReadonlySet<string>;

  constructor(
    private readonly query: Query,
    private readonly plan: Plan,
  ) {
    const { columns, patterns } = query.shape;
    const parts = patterns.length
      ? []
      : columns.flatMap(({ expression }) => wholeParts(expression, this.kindOf));
    this.whole = new Set(parts.flatMap(leavesOf).map(spelling));
  }

  readonly kindOf = (leaf: QueryExpression | undefined): Kind => kindOf(leaf, this.query.survey);

  /** Whether its integers must stay integers, for arithmetic on them or to be written. */
  keepsInts(leaf: QueryExpression): boolean {
    return this.whole.has(spelling(leaf)) || Boolean(this.query.select.into);
  }

  /** Whether a column is this and nothing more, and the script would still work if it were no number. */
  private showsAnyType(leaf: QueryExpression): boolean {
    const { columns, patterns } = this.query.shape;
    const isIt = ({ expression }: (typeof columns)[number]): boolean =>
      spelling(bare(expression)) === spelling(leaf);
    const isFree = ({ name }: (typeof columns)[number]): boolean => !isUsedAsNumber(name, this.plan);
    return !this.whole.has(spelling(leaf)) && (patterns.some(isIt) || columns.filter(isIt).some(isFree));
  }

  picksBooleans(given: QueryCall): boolean {
    const isExtreme = given.name === "min" || given.name === "max";
    return (
      isExtreme && !this.query.select.into && this.kindOf(given.args[0]) === "any" && this.showsAnyType(given)
    );
  }

  /** Whether a text or a boolean can come of it, and be of use. */
  mayBeNoNumber(leaf: QueryExpression): boolean {
    return leaf.kind === "call" && this.picksBooleans(leaf)
      ? true
      : this.kindOf(leaf) === "any" && this.showsAnyType(leaf);
  }
}
