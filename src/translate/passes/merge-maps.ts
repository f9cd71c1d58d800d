/** Makes one `map` of two in a row. Flux builds a new record, and its type, for every row of each. */
import { assign, call, id, rowFn } from "../../flux/build.ts";
import type { Assignment, Call, Expr, Property } from "../../flux/tree.ts";
import { childrenOf, mapChildren } from "../../flux/walk.ts";
import { calls, columnRead } from "./recognise.ts";

/** An event's texts and rank are never null and are read by name alone, so a local can stand for each. */
const SHAREABLE: Readonly<Record<string, readonly Expr["type"][]>> = {
  _id: ["string", "interpolation", "identifier"],
  _text: ["string", "interpolation", "identifier"],
  _rank: ["conditional", "identifier"],
};

interface Setting {
  readonly locals: readonly Assignment[];
  readonly columns: readonly Property[];
}

/** Of `map(fn: (r) => ({r with …}))`. */
function settingOf(step: Call): Setting | undefined {
  const [only] = step.args;
  if (!calls(step, "map") || only?.value.type !== "function") return undefined;
  const { locals, result } = only.value;
  return result.type === "record" &&
    result.with === "r" &&
    locals.every(({ name }) => Object.hasOwn(SHAREABLE, name))
    ? { locals, columns: result.properties }
    : undefined;
}

function mayRead(expr: Expr, columns: readonly string[]): boolean {
  const name = columnRead(expr);
  if (name !== undefined) return columns.includes(name);
  return expr.type === "identifier"
    ? expr.name === "r" && columns.length > 0
    : childrenOf(expr).some((child) => mayRead(child, columns));
}

function withLocals(expr: Expr, names: readonly string[]): Expr {
  const name = columnRead(expr);
  return name !== undefined && names.includes(name)
    ? id(name)
    : mapChildren(expr, (child) => withLocals(child, names));
}

const isShareable = ({ key, value }: Property): boolean =>
  Object.hasOwn(SHAREABLE, key) && SHAREABLE[key]!.includes(value.type);

function merged(first: Setting, second: Setting): Expr | undefined {
  const others = first.columns.filter((each) => !isShareable(each)).map(({ key }) => key);
  const isInTheWay = ({ key, value }: Property): boolean =>
    first.columns.some((each) => each.key === key) || mayRead(value, others);
  if (second.locals.length || second.columns.some(isInTheWay)) return undefined;

  const shared = first.columns.filter(
    (each) => isShareable(each) && second.columns.some(({ value }) => mayRead(value, [each.key])),
  );
  const names = shared.map(({ key }) => key);
  const added = shared.filter(({ key }) => !first.locals.some(({ name }) => name === key));
  const properties = [
    ...first.columns.map((each) => (names.includes(each.key) ? { ...each, value: id(each.key) } : each)),
    ...second.columns.map((each) => ({ ...each, value: withLocals(each.value, names) })),
  ];
  const locals = [...first.locals, ...added.map(({ key, value }) => assign(key, value))];
  return rowFn({ type: "record", with: "r", properties }, locals);
}

export function withMergedMaps(original: Expr): Expr {
  if (original.type === "function") return original;
  const expr = mapChildren(original, withMergedMaps);
  if (expr.type !== "pipe" || expr.input.type !== "pipe" || expr.comments?.length) return expr;
  const [first, second] = [settingOf(expr.input.call), settingOf(expr.call)];
  const fn = first && second && merged(first, second);
  return fn ? { ...expr.input, call: call("map", { fn }) } : expr;
}
