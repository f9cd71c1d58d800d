/**
 * The server runs a simple `map` a column at a time, and the answers are not quite those of a row at a time:
 * `and` and `or` keep nulls, both branches of an `if` are evaluated, and a constant has no length.
 */
import { fail } from "../errors.ts";
import { toFloat } from "../values/convert.ts";
import { isComparison, negate, operationsOf } from "../values/operators.ts";
import type { Shape } from "../values/record.ts";
import { natureOf, Null, nullOf, type Nature, type Value } from "../values/value.ts";
import { childrenOf, type Definition, type Node, type NodeOf } from "./tree.ts";

/** Undefined stands for a missing column. */
export type Vector =
  { readonly nature: Nature; readonly constant?: Value; readonly cells?: readonly Value[] } | undefined;

export interface Input {
  readonly shape: Shape;
  readonly types: readonly Nature[];
  readonly rows: readonly (readonly Value[])[];
}

function fits(node: Node, definition: Definition): boolean {
  const isRow = (each: Node): boolean =>
    each.kind === "variable" && each.binding === definition.scope.names.get("r");
  switch (node.kind) {
    case "constant":
      return node.name
        ? typeof node.value === "boolean"
        : !["duration", "regexp"].includes(natureOf(node.value));
    case "member":
      return isRow(node.object);
    case "call":
      return (
        node.callee.kind === "constant" &&
        node.callee.name === "float" &&
        fits(node.arguments[0]!.value, definition)
      );
    case "binary":
    case "unary":
    case "logical":
    case "conditional":
      return (
        !(node.kind === "binary" && node.operator.endsWith("~")) &&
        childrenOf(node).every((each) => fits(each, definition))
      );
    default:
      return false;
  }
}

/** The record that the function returns, if the server would vectorize it. */
export function vectorized(definition: Definition): NodeOf<"record"> | undefined {
  const { parameters, locals, result, scope } = definition;
  if (parameters.length !== 1 || parameters[0]!.name !== "r" || locals.length > 0 || result.kind !== "record")
    return undefined;
  if (result.base && !(result.base.kind === "variable" && result.base.binding.scope === scope))
    return undefined;
  return result.properties.every(({ value }) => fits(value, definition)) ? result : undefined;
}

const constant = (value: Value): Vector => ({ nature: natureOf(value), constant: value });
const cell = (vector: Vector, index: number): Value =>
  vector?.constant ?? vector?.cells![index] ?? nullOf("invalid");

function combine(nature: Nature, left: Vector, right: Vector, apply: (l: Value, r: Value) => Value): Vector {
  const cells = left?.cells ?? right?.cells;
  if (!cells) return constant(apply(cell(left, 0), cell(right, 0)));
  return { nature, cells: cells.map((_, index) => apply(cell(left, index), cell(right, index))) };
}

const strictly = (
  nature: Nature,
  left: Vector,
  right: Vector,
  apply: (l: Value, r: Value) => Value,
): Vector =>
  left &&
  right &&
  combine(nature, left, right, (l, r) =>
    l instanceof Null || r instanceof Null ? nullOf(nature) : apply(l, r),
  );

function logical({ operator, left, right }: NodeOf<"logical">, input: Input): Vector {
  const decisive = operator === "or";
  const first = evaluateVector(left, input);
  if (first?.constant === decisive) return first;
  const second = evaluateVector(right, input);
  if (second?.constant === decisive) return second;
  if (!first?.cells && !second?.cells && !(first && second)) return constant(nullOf("bool"));
  return combine("bool", first, second, (l, r) => {
    if (l === decisive || r === decisive) return decisive;
    return l instanceof Null || r instanceof Null ? nullOf("bool") : !decisive;
  });
}

function conditional({ test, consequent, alternate }: NodeOf<"conditional">, input: Input): Vector {
  const tests = evaluateVector(test, input);
  const first = cell(tests, 0) === true;
  if (!tests?.cells?.some((each) => (each === true) !== first))
    return evaluateVector(first ? consequent : alternate, input);
  const [yes, no] = [evaluateVector(consequent, input), evaluateVector(alternate, input)];
  const nature = (yes ?? no)?.nature;
  if (yes && no && yes.nature !== no.nature) fail(`conditional type conflict: ${yes.nature} != ${no.nature}`);
  const pick = (side: Vector, index: number): Value => (side ? cell(side, index) : nullOf(nature!));
  return nature && { nature, cells: tests.cells.map((each, index) => pick(each === true ? yes : no, index)) };
}

export function evaluateVector(node: Node, input: Input): Vector {
  switch (node.kind) {
    case "constant":
      return constant(node.value);
    case "member": {
      const index = input.shape.indexOf(node.label);
      return index < 0
        ? undefined
        : { nature: input.types[index]!, cells: input.rows.map((row) => row[index]!) };
    }
    case "call": {
      const operand = evaluateVector(node.arguments[0]!.value, input);
      return strictly("float", operand, operand, toFloat);
    }
    case "unary": {
      const operand = evaluateVector(node.operand, input);
      if (node.operator === "exists")
        return combine("bool", operand, operand, (value) => !(value instanceof Null));
      if (!operand || node.operator === "+") return operand;
      return strictly(operand.nature, operand, operand, node.operator === "-" ? negate : (value) => !value);
    }
    case "binary": {
      const [left, right] = [evaluateVector(node.left, input), evaluateVector(node.right, input)];
      if (!left || !right) return undefined;
      const nature = isComparison(node.operator) ? "bool" : node.operator === "^" ? "float" : left.nature;
      return strictly(nature, left, right, operationsOf(node.operator)(left.nature, right.nature));
    }
    case "logical":
      return logical(node, input);
    default:
      return conditional(node as NodeOf<"conditional">, input);
  }
}
