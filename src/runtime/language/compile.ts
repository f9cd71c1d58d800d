/** Turns a tree into nested JavaScript closures. */
import type { Context } from "../context.ts";
import { fail, placed } from "../errors.ts";
import { Stream } from "../tables/stream.ts";
import { Dict } from "../values/dict.ts";
import { interpolate } from "../values/format.ts";
import { FluxRecord, Shape } from "../values/record.ts";
import { isArray, natureOf, NULL, Null, type Value } from "../values/value.ts";
import type { Bindings } from "./bindings.ts";
import { Callable, type Arguments } from "./callable.ts";
import { Closure, Routine } from "./closure.ts";
import { binary, conditional, logical, unary } from "./operations.ts";
import { PIPED, type Binding, type Definition, type Node, type NodeOf, type Scope } from "./tree.ts";

export interface Frame {
  readonly slots: Value[];
  readonly parent: Frame | undefined;
  readonly context: Context;
}

export type Code = (frame: Frame) => Value;

export interface Target {
  readonly scope: Scope;
  /** Present in code that the server compiles, absent in code that it interprets (see closure.ts). */
  readonly bindings?: Bindings | undefined;
}

export function variableCode({ scope, slot }: Binding, from: Scope): Code {
  let depth = 0;
  for (let at = from; at !== scope; at = at.parent!) depth++;
  if (depth === 0) return (frame) => frame.slots[slot]!;
  if (depth === 1) return (frame) => frame.parent!.slots[slot]!;
  return (frame) => {
    for (let i = 0; i < depth; i++) frame = frame.parent!;
    return frame.slots[slot]!;
  };
}

function recordCode({ base, properties }: NodeOf<"record">, target: Target): Code {
  const labels = properties.map(({ label }) => label);
  const values = properties.map(({ value }) => compile(value, target));
  const extended = base ? compile(base, target) : () => FluxRecord.EMPTY;
  const repeated = labels.find((label, index) => labels.indexOf(label) < index);
  if (repeated !== undefined && !target.bindings) return () => fail(`duplicate key in object: "${repeated}"`);
  let seen: Shape | undefined;
  let layout: { shape: Shape; positions: number[] };
  return (frame) => {
    const from = extended(frame);
    if (!(from instanceof FluxRecord))
      fail(`value on left hand side of "with" has type ${natureOf(from)}; expected record`);
    if (from.shape !== seen) {
      const shape = labels.reduce((all, label) => (all.has(label) ? all : all.plus(label)), from.shape);
      layout = { shape, positions: labels.map((label) => shape.indexOf(label)) };
      seen = from.shape;
    }
    const { shape, positions } = layout;
    const result = from.values.slice();
    for (let i = 0; i < values.length; i++) result[positions[i]!] = values[i]!(frame);
    return new FluxRecord(shape, result);
  };
}

function memberCode({ object, label, type, place }: NodeOf<"member">, target: Target): Code {
  const owner = compile(object, target);
  const nature = target.bindings?.natureOf(type);
  const required = nature === "array" || nature === "object" || nature === "dictionary";
  let seen: Shape | undefined;
  let index = -1;
  return (frame) => {
    const value = owner(frame);
    if (value instanceof FluxRecord) {
      if (value.shape !== seen) index = (seen = value.shape).indexOf(label);
      if (index >= 0) return value.values[index]!;
      return required ? fail(`member "${label}" with type ${nature} is not in the record`, place) : NULL;
    }
    return fail(`cannot access property "${label}" on value of type ${natureOf(value)}`, place);
  };
}

function indexCode(node: NodeOf<"index">, target: Target): Code {
  const [array, index] = [compile(node.array, target), compile(node.index, target)];
  return (frame) => {
    const elements = array(frame);
    if (!isArray(elements))
      fail(`cannot index into a value of type ${natureOf(elements)}; expected an array`, node.place);
    const at = index(frame);
    if (typeof at !== "bigint") {
      fail(
        `cannot index into an array with ${at instanceof Null ? "null" : natureOf(at)}; expected an int`,
        node.place,
      );
    }
    return (
      elements[Number(at)] ??
      fail(`cannot access element ${at} of array of length ${elements.length}`, node.place)
    );
  };
}

/** A function from outside that compiled code passes on is compiled as well. */
function argumentCode(node: Node, target: Target): Code {
  const code = compile(node, target);
  if (!target.bindings || node.kind !== "variable" || node.binding.scope === target.scope) return code;
  return (frame) => {
    const value = code(frame);
    return value instanceof Closure && !value.compiled
      ? new Closure(value.routine, value.frame, true)
      : value;
  };
}

function positionsOf(names: readonly string[], parameters: Callable["parameters"]): number[] {
  return names.map((name) => {
    const position = parameters.findIndex((each) => (name === PIPED ? each.pipe : each.name === name));
    return position >= 0 ? position : fail(`unused arguments [${name}]`);
  });
}

function callCode(node: NodeOf<"call">, target: Target): Code {
  const given = [...(node.piped ? [{ label: PIPED, value: node.piped }] : []), ...node.arguments];
  const names = given.map(({ label }) => label);
  const values = given.map(({ value }) => argumentCode(value, target));
  const callee = compile(node.callee, target);
  const { place } = node;
  let seen: Callable["parameters"] | undefined;
  let known: number[] = [];
  return (frame) => {
    try {
      const called = callee(frame);
      if (!(called instanceof Callable))
        fail(`attempt to call a value of type ${natureOf(called)}; expected function`);
      const { parameters } = called;
      if (parameters !== seen) {
        known = positionsOf(names, parameters);
        seen = parameters;
      }
      const positions = known;
      const slots: Arguments = new Array<Value | undefined>(parameters.length);
      for (let i = 0; i < values.length; i++) slots[positions[i]!] = values[i]!(frame);
      const result = called.call(slots, frame.context);
      if (result instanceof Stream) result.place ??= place;
      return result;
    } catch (error) {
      throw placed(error, place);
    }
  };
}

const routines = new WeakMap<Definition, Routine>();

function functionCode({ definition }: NodeOf<"function">, { bindings }: Target): Code {
  const routine = routines.get(definition) ?? new Routine(definition);
  routines.set(definition, routine);
  return (frame) => new Closure(routine, frame, bindings !== undefined);
}

function textCode({ parts, place }: NodeOf<"text">, target: Target): Code {
  const codes = parts.map((part) => compile(part, target));
  return (frame) => {
    let text = "";
    for (const code of codes) {
      const value = code(frame);
      text += typeof value === "string" ? value : interpolate(value, place);
    }
    return text;
  };
}

export function compile(node: Node, target: Target): Code {
  switch (node.kind) {
    case "constant": {
      const { value } = node;
      return () => value;
    }
    case "variable":
      return variableCode(node.binding, target.scope);
    case "imported": {
      const { unit, slot } = node;
      return (frame) => frame.context.frameOf(unit).slots[slot]!;
    }
    case "location":
      return (frame) => frame.context.location;
    case "text":
      return textCode(node, target);
    case "array": {
      const elements = node.elements.map((element) => compile(element, target));
      return (frame) => elements.map((element) => element(frame));
    }
    case "dict": {
      const entries = node.entries.map(
        ([key, value]) => [compile(key, target), compile(value, target)] as const,
      );
      return (frame) => new Dict(entries.map(([key, value]) => [key(frame), value(frame)]));
    }
    case "record":
      return recordCode(node, target);
    case "member":
      return memberCode(node, target);
    case "index":
      return indexCode(node, target);
    case "unary":
      return unary(node, compile(node.operand, target), target);
    case "binary":
      return binary(node, compile(node.left, target), compile(node.right, target), target);
    case "logical":
      return logical(node, compile(node.left, target), compile(node.right, target), target);
    case "conditional": {
      const [test, consequent] = [compile(node.test, target), compile(node.consequent, target)];
      return conditional(node, test, consequent, compile(node.alternate, target), target);
    }
    case "call":
      return callCode(node, target);
    case "function":
      return functionCode(node, target);
  }
}
