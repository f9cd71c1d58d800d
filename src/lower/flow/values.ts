/** For the nodes that work on the values of one field. */
import type { ValueType } from "../../expressions/row.ts";
import { filter, isNumber, lib, opaque } from "../../expressions/steps.ts";
import { and, column, FALSE, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Context } from "../context.ts";
import { type Entry, FLOAT, type Flow, NUMBER, through } from "./flow.ts";
import { grouped, ordered } from "./layout.ts";
import { notingType, unpacking, valueIn } from "./packing.ts";
import { has } from "./view.ts";

export interface Valued {
  /** Only the points that have a value which the node can take. */
  readonly flow: Flow;
  readonly entry: Entry;
  readonly value: Expr;
}

export function withValues(flow: Flow, name: string, numeric: boolean): Valued {
  const found = flow.fields.named.get(name);
  const fits = (type: ValueType): boolean => !numeric || NUMBER.includes(type);
  if (!found?.types.some(fits)) {
    return {
      flow: through(flow, [...filter(FALSE), opaque]),
      entry: { column: name, types: FLOAT, optional: false },
      value: column(name),
    };
  }
  const value = valueIn(found);
  const test = found.types.every(fits) ? has(found) : and(found.only ?? TRUE, isNumber(value));
  return {
    flow: through(flow, filter(test)),
    entry: { ...found, types: found.types.filter(fits), optional: false, only: undefined },
    value,
  };
}

/** For batches: a table for each, with only the values that Kapacitor reduces, as they are. */
export function inOneType({ flow, entry }: Valued, context: Context): Omit<Valued, "value"> {
  if (!entry.packed) return { flow: grouped(flow, context), entry };
  const steps = [notingType(entry.column), lib("ofFirstType"), ...unpacking(entry.column)];
  return { flow: through(ordered(flow, context), steps), entry: { ...entry, packed: false } };
}
