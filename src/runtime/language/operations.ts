/** Operators and conditions, which is where the server's two evaluators differ. */
import { fail, placed, type Place } from "../errors.ts";
import { negate, operationsOf } from "../values/operators.ts";
import { natureOf, NULL, Null, type Value } from "../values/value.ts";
import type { Code, Target } from "./compile.ts";
import type { Node, NodeOf } from "./tree.ts";

/** The server writes the value of such a name into the function before compiling it. */
function isFromOutside(node: Node, target: Target): boolean {
  if (node.kind === "member") return isFromOutside(node.object, target);
  return node.kind === "variable" && node.binding.scope !== target.scope && !node.binding.scope.perRow;
}

/** Compiled code takes a null for false; the interpreter refuses it. */
function truth(value: Value, { bindings }: Target, place: Place | undefined): false {
  if (value === false || (bindings && value instanceof Null)) return false;
  return fail(
    `cannot use ${value instanceof Null ? "null" : natureOf(value)} as a condition; expected boolean`,
    place,
  );
}

export function unary({ operator, place }: NodeOf<"unary">, operand: Code, target: Target): Code {
  if (operator === "exists") return (frame) => !(operand(frame) instanceof Null);
  if (operator === "+")
    return target.bindings ? operand : () => fail('unsupported operator "+" to unary expression', place);
  return (frame) => {
    const value = operand(frame);
    if (target.bindings && value instanceof Null) return value;
    return operator === "-" ? negate(value) : !(value === true || truth(value, target, place));
  };
}

export function logical(
  { operator, place }: NodeOf<"logical">,
  left: Code,
  right: Code,
  target: Target,
): Code {
  const decisive = operator === "or";
  return (frame) => {
    const first = left(frame);
    if ((first === true || truth(first, target, place)) === decisive) return decisive;
    const second = right(frame);
    if (typeof second !== "boolean") truth(second, target, place);
    return second;
  };
}

export function conditional(
  { place }: Node,
  test: Code,
  consequent: Code,
  alternate: Code,
  target: Target,
): Code {
  return (frame) => {
    const value = test(frame);
    return value === true || truth(value, target, place) ? consequent(frame) : alternate(frame);
  };
}

function dynamicBinary(
  { operator, place }: NodeOf<"binary">,
  left: Code,
  right: Code,
  missingIsNull: boolean,
): Code {
  const operationFor = operationsOf(operator);
  return (frame) => {
    const l = left(frame);
    const r = right(frame);
    if (missingIsNull && (l === NULL || r === NULL)) return NULL;
    try {
      const operation = operationFor(natureOf(l), natureOf(r));
      return l instanceof Null || r instanceof Null ? NULL : operation(l, r);
    } catch (error) {
      throw placed(error, place);
    }
  };
}

/** Compiled code picks the operation from the static types, so a mismatch fails even in a branch not taken. */
export function binary(node: NodeOf<"binary">, left: Code, right: Code, target: Target): Code {
  const { bindings } = target;
  if (!bindings) return dynamicBinary(node, left, right, false);
  const unknown = (side: Node): boolean =>
    bindings.natureOf(side.type) === "invalid" && isFromOutside(side, target);
  if (unknown(node.left) || unknown(node.right)) return dynamicBinary(node, left, right, true);
  let leftNature = bindings.natureOf(node.left.type);
  let rightNature = bindings.natureOf(node.right.type);
  if (leftNature === "invalid") leftNature = rightNature;
  else if (rightNature === "invalid") rightNature = leftNature;
  try {
    const operation = operationsOf(node.operator)(leftNature, rightNature);
    return (frame) => {
      const l = left(frame);
      const r = right(frame);
      if (l instanceof Null || r instanceof Null) return NULL;
      try {
        if (natureOf(l) !== leftNature)
          fail(`unexpected kind: got "${natureOf(l)}" expected "${leftNature}"`);
        if (natureOf(r) !== rightNature)
          fail(`unexpected kind: got "${natureOf(r)}" expected "${rightNature}"`);
        return operation(l, r);
      } catch (error) {
        throw placed(error, node.place);
      }
    };
  } catch (error) {
    throw placed(error, node.place);
  }
}
