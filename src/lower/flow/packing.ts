/**
 * A Flux column has one type. Where a task brings several measurements together, a field that can have several is
 * packed as text, so that no two tables collide. Lambdas, templates and writes unpack it.
 */
import { drop, lib, mapWith, opaque } from "../../expressions/steps.ts";
import { column, ROW, str } from "../../flux/build.ts";
import type { Call, Expr } from "../../flux/tree.ts";
import { isStateful } from "../../plan/facts/demand.ts";
import { isSelector, type Operator, type OperatorKind, type Read } from "../../plan/operators.ts";
import { linksOf, type Plan, type Step } from "../../plan/plan.ts";
import type { Context } from "../context.ts";
import { type Entry, type Flow, through } from "./flow.ts";

export const packed = (v: Expr): Expr => lib("packed", { v });
export const unpacked = (name: Expr): Expr => lib("unpacked", { r: ROW, name });

/** Reads a field in its own type. */
export const valueIn = (entry: Entry): Expr =>
  entry.packed ? unpacked(str(entry.column)) : column(entry.column);

export const packing = (columns: readonly string[]): Call[] =>
  columns.length ? [mapWith(columns.map((name) => [name, packed(column(name))] as const))] : [];

export const notingType = (name: string): Call =>
  mapWith({ _type: lib("packedType", { v: packed(column(name)) }) });

/** For tables that each have one type in the column. */
export const unpacking = (name: string): Call[] => [mapWith([[name, unpacked(str(name))]]), opaque];

/** A column that was unpacked must not outlast its use, or it would collide later. */
export const leaving = (entry: Entry, name: string, result: string): Call[] =>
  entry.packed && name !== result ? [drop(name)] : [];

/** These leave each series in its own table, if their lambdas remember nothing. */
const KEEPING_APART: readonly OperatorKind[] = [
  "read",
  "pass",
  "drop",
  "shift",
  "retime",
  "clip",
  "union",
  "write",
];

function keepsApart({ operator }: Step): boolean {
  if (operator.kind === "extend") return !operator.tags.length && !operator.lambdas.some(isStateful);
  if (operator.kind === "filter") return !operator.lambda || !isStateful(operator.lambda);
  return KEEPING_APART.includes(operator.kind);
}

/** A function of the user's own would not know how to unpack. */
const mayPack = ({ steps }: Plan): boolean =>
  !steps.every(keepsApart) && steps.every(({ operator }) => operator.kind !== "custom");

function readsSeveral({ steps }: Plan): boolean {
  const names = steps.flatMap(({ operator }) => (operator.kind === "read" ? operator.measurements : []));
  return new Set(names.map(({ value }) => value)).size > 1;
}

const dropsFields = (operator: Operator, allFields: boolean): boolean =>
  operator.kind === "aggregate"
    ? !(allFields && isSelector(operator.fn))
    : ["count", "rank", "transform", "forecast"].includes(operator.kind);

/** Whether a read's values can meet those of another measurement. */
export function packsValues(read: Read, { plan, needs }: Context): boolean {
  if (!mayPack(plan)) return false;
  if (read.measurements.length !== 1) return true;
  const { readersOf } = linksOf(plan);
  const reachesUnion = (step: Step): boolean =>
    step.operator.kind === "union" ||
    (!dropsFields(step.operator, needs.allFields) && readersOf(step).some(reachesUnion));
  return readsSeveral(plan) && plan.steps.some((step) => step.operator === read && reachesUnion(step));
}

export const hasPacked = (flow: Flow): boolean =>
  Boolean(flow.packsAll) || [...flow.fields.named.values()].some((entry) => entry.packed);

/** A stored field has one type in one measurement. Whatever else two inputs give under one name may differ. */
function mayDisagree(inputs: readonly Flow[], name: string, plan: Plan): boolean {
  const entries = inputs.flatMap(({ fields }) => fields.named.get(name) ?? []);
  return entries.length > 1 && (readsSeveral(plan) || !entries.every(({ stored }) => stored));
}

/** After a step: packs the fields that it has made, if they can have several types, and passes on what holds for unnamed ones. */
export function repacked(flow: Flow, inputs: readonly Flow[], kind: OperatorKind, plan: Plan): Flow {
  if (!inputs.length) return flow;
  const { named, all } = flow.fields;
  const isMixed = (name: string): boolean =>
    inputs.some(hasPacked) || (kind === "union" && mayPack(plan) && mayDisagree(inputs, name, plan));
  const loose = [...named].filter(
    ([name, each]) => each.types.length > 1 && !each.packed && !each.only && isMixed(name),
  );
  const entries = loose.map(([name, entry]) => [name, { ...entry, packed: true }] as const);
  return through(flow, packing(loose.map(([, entry]) => entry.column)), {
    fields: { all, named: new Map([...named, ...entries]) },
    packsAll: all && inputs.some(hasPacked),
    namesApart: all && inputs.some(({ namesApart }) => namesApart),
  });
}
