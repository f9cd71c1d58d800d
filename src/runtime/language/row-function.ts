/** A function that a transformation calls for each row, column name or element. */
import { fail } from "../errors.ts";
import { Dict } from "../values/dict.ts";
import { FluxRecord } from "../values/record.ts";
import { isArray, natureOf, Null, type Value } from "../values/value.ts";
import type { Arguments, Callable } from "./callable.ts";
import { Closure, type Body } from "./closure.ts";
import { variableCode, type Code } from "./compile.ts";
import { childrenOf, type Definition, type Node } from "./tree.ts";

const inlinedNames = new WeakMap<Definition, Code[]>();

/**
 * Before the server compiles a function, it replaces each name from outside by its value. It skips callees,
 * piped values, interpolations, dictionaries and `with`, and does not know the parameters of an inner function.
 */
function findInlined(definition: Definition): Code[] {
  const outer = definition.scope.parent!;
  const own = new Set(definition.scope.names.keys());
  const found: Code[] = [];
  const visitBody = ({ scope, parameters, locals, result }: Definition): void => {
    scope.perRow = true;
    for (const [name, { slot }] of scope.names) if (slot >= parameters.length) own.add(name);
    [...locals, result].forEach(visit);
  };
  const visit = (node: Node): void => {
    if (node.kind === "function") visitBody(node.definition);
    else if (node.kind === "call") for (const { value } of node.arguments) visit(value);
    else if (node.kind === "record") for (const { value } of node.properties) visit(value);
    else if (node.kind === "variable" && !own.has(node.name)) {
      let binding;
      for (let scope = outer as typeof outer | undefined; scope && !binding; scope = scope.parent) {
        binding = scope.names.get(node.name);
      }
      const missing = (): never => fail(`name "${node.name}" does not exist in scope`, node.place);
      const code = binding ? variableCode(binding, outer) : missing;
      found.push((frame) => code(frame) ?? missing());
    } else if (node.kind !== "text" && node.kind !== "dict") childrenOf(node).forEach(visit);
  };
  visitBody(definition);
  return found;
}

const inlinable = new WeakSet<object>();

function checkInlinable(value: Value): void {
  if (typeof value !== "object" || inlinable.has(value)) return;
  const nature = natureOf(value);
  if (value instanceof Null || nature === "bytes") {
    fail(`cannot resolve value of type ${value instanceof Null ? "invalid" : nature}`);
  }
  if (isArray(value)) value.forEach(checkInlinable);
  else if (value instanceof FluxRecord) value.values.forEach(checkInlinable);
  else if (value instanceof Dict) for (const [, each] of value.entries()) checkInlinable(each);
  else if (value instanceof Closure) checkCaptures(value);
  else return;
  inlinable.add(value);
}

function checkCaptures({ routine: { definition }, frame }: Closure): void {
  let names = inlinedNames.get(definition);
  if (!names) inlinedNames.set(definition, (names = findInlined(definition)));
  for (const name of names) checkInlinable(name(frame));
}

export class RowFunction {
  readonly closure: Closure;
  private readonly positions: readonly number[];

  /** `names` are the parameters that `prepare` and `call` are given, in that order. */
  constructor(fn: Callable, ...names: string[]) {
    if (!(fn instanceof Closure)) fail("function is not resolvable");
    checkCaptures(fn);
    this.closure = fn;
    this.positions = names.map((name) => fn.parameters.findIndex((each) => each.name === name));
  }

  get definition(): Definition {
    return this.closure.routine.definition;
  }

  /** Compiles for arguments of the same types as these. */
  prepare(first: Value, second?: Value): Body {
    return this.closure.routine.compileFor(this.arrange(first, second));
  }

  call(body: Body, first: Value, second?: Value): Value {
    return this.closure.run(body, this.arrange(first, second));
  }

  /** Like `prepare`, for a function that must give a boolean. */
  predicate(sample: Value): (argument: Value) => boolean {
    const body = this.prepare(sample);
    if (body.bindings!.natureOf(this.definition.result.type) !== "bool") {
      fail("row predicate function does not evaluate to a boolean");
    }
    return (argument) => {
      const result = this.call(body, argument);
      if (typeof result === "boolean") return result;
      return result instanceof Null
        ? false
        : fail(`unexpected kind: got "${natureOf(result)}" expected "bool"`);
    };
  }

  private arrange(first: Value, second: Value | undefined): Arguments {
    if (second === undefined && this.positions[0] === 0) return [first];
    const given: Arguments = [];
    given[this.positions[0]!] = first;
    if (second !== undefined) given[this.positions[1]!] = second;
    return given;
  }
}
