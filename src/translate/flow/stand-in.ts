/**
 * Puts a constant where a field is missing. A Flux column has one type, and a script does not say which, so a
 * number takes the type that the field has in the data.
 */
import { standInType } from "../../diagnostics/kinds/nodes.ts";
import { call, column, exists, ifElse, pipe, record, rowFn } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Scalar } from "../../pipeline/value.ts";
import type { Context } from "../node.ts";
import type { ValueType } from "../row.ts";
import { filter, lib, toFloat, toInt } from "../steps.ts";
import { type Entry, NUMBER } from "./flow.ts";

export interface StandIn {
  readonly types: readonly ValueType[];
  /** Chooses among the streams that `using` makes with the constant in each type that it may need. */
  apply(using: (value: Expr) => Expr): Expr;
}

/** `rows` is a name, and is read once more if the field's type can be learnt in no other way. */
export function standIn(rows: Expr, field: Entry, constant: Scalar, context: Context, remark = true): StandIn {
  const given = context.task.argument(constant);
  const only = (types: readonly ValueType[], value: Expr): StandIn => ({ types, apply: (using) => using(value) });
  const numbers = field.types.filter((type) => NUMBER.includes(type));
  if (constant.kind === "string" || constant.kind === "bool" || !numbers.length) return only([constant.kind], given);

  const asFloat = constant.kind === "float" ? given : toFloat(given);
  const asInt = constant.kind === "int" ? given : toInt(given);
  if (numbers.length === 1) {
    if (remark && numbers[0] !== constant.kind) context.report(standInType(constant.span, constant.kind, numbers[0]!));
    return only(numbers, numbers[0] === "int" ? asInt : asFloat);
  }
  const value = column(field.column);
  const sample = field.sample ?? pipe(rows, ...filter(exists(value)), call("map", { fn: rowFn(record({ _value: value })) }));
  const other = constant.kind === "int" ? "float" : "int";
  const differs = context.task.define(`${context.node.name}Has${other === "int" ? "Ints" : "Floats"}`, pipe(sample, lib("hasValuesOfType", { type: { type: "string", value: other } })));
  const [theirs, own] = other === "int" ? [asInt, asFloat] : [asFloat, asInt];
  return { types: NUMBER, apply: (using) => context.task.define(`${context.node.name}Filled`, ifElse(differs, using(theirs), using(own))) };
}
