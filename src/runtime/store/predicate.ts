/**
 * The part of a filter that the server hands to storage. It matters, since storage takes a missing tag for an
 * empty one, and a value of the wrong type for a mismatch, where `filter` gives a null or an error.
 */
import { Closure, Routine } from "../language/closure.ts";
import { variableCode, type Frame } from "../language/compile.ts";
import type { Definition, Node } from "../language/tree.ts";
import { operationsOf } from "../values/operators.ts";
import { FluxRecord } from "../values/record.ts";
import { isNumeric, natureOf, type Value } from "../values/value.ts";

export interface Predicate {
  readonly readsValue: boolean;
  /** The only measurement for which it holds, if it says. */
  readonly measurement?: string;
  readonly holds: (tags: ReadonlyMap<string, string>, value: Value) => boolean;
}

const TAG_OPERATORS = ["==", "!=", "=~", "!~"];
const VALUE_OPERATORS = [...TAG_OPERATORS, "<", "<=", ">", ">="];
const LITERALS = ["string", "int", "bool", "float", "regexp"];

/** A literal, or what the server turns into one. */
function constantOf(node: Node, definition: Definition, frame: Frame): Value | undefined {
  if (node.kind === "constant") return node.name?.includes(".") ? undefined : node.value;
  if (node.kind === "member") {
    const owner = constantOf(node.object, definition, frame);
    return owner instanceof FluxRecord ? owner.get(node.label) : undefined;
  }
  if (node.kind !== "variable" || node.binding.scope === definition.scope) return undefined;
  return variableCode(node.binding, definition.scope.parent!)(frame);
}

function comparison(label: string, operator: string, literal: Value): Predicate {
  const operationFor = operationsOf(operator);
  const wanted = natureOf(literal);
  const test = (actual: Value): boolean => {
    const nature = natureOf(actual);
    const ordered = nature !== "bool" || operator === "==" || operator === "!=";
    const alike = (nature === wanted && ordered) || (isNumeric(nature) && isNumeric(wanted));
    return (
      (wanted === "regexp" ? nature === "string" : alike) &&
      operationFor(nature, wanted)(actual, literal) === true
    );
  };
  if (label === "_value") return { readsValue: true, holds: (_, value) => test(value) };
  const measurement = label === "_measurement" && typeof literal === "string" ? literal : undefined;
  if (operator === "==")
    return { readsValue: false, measurement, holds: (tags) => (tags.get(label) ?? "") === literal };
  return { readsValue: false, holds: (tags) => test(tags.get(label) ?? "") };
}

function predicateOf(node: Node, definition: Definition, frame: Frame): Predicate | undefined {
  const columnOf = (side: Node): string | undefined =>
    side.kind === "member" &&
    side.object.kind === "variable" &&
    side.object.binding.scope === definition.scope
      ? side.label
      : undefined;
  if (node.kind === "logical") {
    const [left, right] = [node.left, node.right].map((side) => predicateOf(side, definition, frame));
    if (!left || !right) return undefined;
    const decisive = node.operator === "or";
    const holds: Predicate["holds"] = (tags, value) =>
      left.holds(tags, value) === decisive ? decisive : right.holds(tags, value);
    return { readsValue: left.readsValue || right.readsValue, holds };
  }
  if (node.kind === "unary" && node.operator === "not" && node.operand.kind === "unary") {
    const inner = predicateOf(node.operand, definition, frame);
    return inner && { readsValue: false, holds: (tags, value) => !inner.holds(tags, value) };
  }
  if (node.kind === "unary" && node.operator === "exists") {
    const tag = columnOf(node.operand);
    return tag === undefined || tag === "_value" ? undefined : comparison(tag, "!=", "");
  }
  if (node.kind !== "binary") return undefined;
  const [label, literal] = [columnOf(node.left), constantOf(node.right, definition, frame)];
  if (label === undefined || literal === undefined || !LITERALS.includes(natureOf(literal))) return undefined;
  if (label !== "_value" && node.operator === "==" && literal === "") return undefined;
  const operators = label === "_value" ? VALUE_OPERATORS : TAG_OPERATORS;
  return operators.includes(node.operator) ? comparison(label, node.operator, literal) : undefined;
}

const conjuncts = (node: Node): Node[] =>
  node.kind === "logical" && node.operator === "and"
    ? [...conjuncts(node.left), ...conjuncts(node.right)]
    : [node];

const remainders = new WeakMap<Definition, Map<string, Routine>>();

/** `rest` is the filter that is still to be applied, if any. */
export function splitFilter({ routine: { definition }, frame }: Closure): {
  pushed: Predicate[];
  rest: Closure | undefined;
} {
  const parts = conjuncts(definition.result);
  const simple = definition.locals.length === 0 && definition.parameters.length === 1;
  const predicates = parts.map((part) => (simple ? predicateOf(part, definition, frame) : undefined));
  const pushed = predicates.filter((predicate) => predicate !== undefined);
  const left = parts.filter((_, index) => !predicates[index]);
  if (left.length === 0) return { pushed, rest: undefined };
  const known = remainders.get(definition) ?? new Map<string, Routine>();
  const which = predicates.map(Boolean).join();
  if (!known.has(which)) {
    const { type, place } = definition.result;
    const result = left.reduce((all, right): Node => ({
      kind: "logical",
      operator: "and",
      left: all,
      right,
      type,
      place,
    }));
    remainders.set(definition, known.set(which, new Routine({ ...definition, result })));
  }
  return { pushed, rest: new Closure(known.get(which)!, frame, true) };
}
