/**
 * Puts a constant where a field is missing. A Flux column has one type, and a script does not say which, so a
 * number takes the type that the field has in the data.
 */
import { emptyText } from "../../diagnostics/kinds/columns.ts";
import { standInType } from "../../diagnostics/kinds/nodes.ts";
import { ANY_TYPE, type ValueType } from "../../expressions/row.ts";
import { filter, lib, opaque, toFloat, toInt } from "../../expressions/steps.ts";
import {
  binary,
  call,
  column,
  exists,
  ifElse,
  or,
  pipe,
  record,
  rowFn,
  str,
  TRUE,
} from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Scalar } from "../../pipeline/value.ts";
import type { Context } from "../context.ts";
import { type Entry, NUMBER } from "./flow.ts";
import { packed } from "./packing.ts";

export interface StandIn {
  readonly types: readonly ValueType[];
  /** Whether the field may still be missing, because the constant may not fit its type. */
  readonly optional: boolean;
  /** Chooses among the streams that `using` makes with the constant in each type that it may need. */
  apply(using: (value: Expr) => Expr): Expr;
}

/** `rows` is a name. It is read once more if the field's type can be learnt in no other way, and stays as it is if no constant fits. */
export function standIn(
  rows: Expr,
  field: Entry,
  constant: Scalar,
  context: Context,
  remark = true,
): StandIn {
  const { code, node } = context;
  const given = code.argument(constant);
  if (field.packed) return { types: ANY_TYPE, optional: false, apply: (using) => using(packed(given)) };
  const isNumber = NUMBER.includes(constant.kind);
  const fitting = field.types.filter((type) => (isNumber ? NUMBER.includes(type) : type === constant.kind));
  const asType = (type: ValueType): Expr =>
    type === constant.kind ? given : type === "int" ? toInt(given) : toFloat(given);
  const [only = constant.kind] = fitting;
  if (remark && fitting.length < 2 && !fitting.includes(constant.kind))
    context.report(standInType(constant.span, constant.kind, field.types[0]!));
  if (fitting.length && constant.value === "") context.report(emptyText(constant.span));
  if (!fitting.length) return { types: field.types, optional: true, apply: () => rows };
  if (field.types.length === 1)
    return { types: fitting, optional: false, apply: (using) => using(asType(only)) };

  const value = column(field.column);
  const sample =
    field.sample ??
    pipe(rows, ...filter(exists(value)), call("map", { fn: rowFn(record({ _value: value })) }));
  const found = code.define(`${node.name}Type`, pipe(sample, lib("typeOfValues")));
  const is = (type: string): Expr => binary(found, "==", str(type));
  const first = fitting.includes(constant.kind) ? constant.kind : only;
  const optional = fitting.length < field.types.length;
  function apply(using: (value: Expr) => Expr): Expr {
    const streamOf = (type: ValueType): Expr => pipe(using(asType(type)), opaque);
    const usual = ifElse(optional ? or(is(""), is(first)) : TRUE, streamOf(first), pipe(rows, opaque));
    const chosen = fitting
      .filter((type) => type !== first)
      .reduce((rest, type) => ifElse(is(type), streamOf(type), rest), usual);
    return code.define(`${node.name}Filled`, chosen);
  }
  return { types: field.types, optional, apply };
}
