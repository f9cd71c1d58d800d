/** The value of a pipeline: `index .Fields "load" | printf "%.1f"`. */
import { bool, float, int, not, str } from "../../flux/build.ts";
import { fitsInt64 } from "../../parse/int64.ts";
import type { Operand, Pipe } from "../../parse/template/tree.ts";
import type { Execution, Site } from "./execution.ts";
import { FUNCTIONS, truth } from "./functions.ts";
import { callMethod } from "./methods.ts";
import {
  boolValue,
  choose,
  type Definite,
  describe,
  intValue,
  isPresent,
  NIL,
  scalarOf,
  stringValue,
  type Value,
  whenPresent,
} from "./value.ts";

/** `and` and `or` leave some of their arguments unevaluated. */
type Argument = () => Value;

function shortCircuit(name: "and" | "or", [first, ...rest]: readonly Argument[], run: Execution): Value {
  const value = first!();
  if (!rest.length) return value;
  const test = truth(value);
  const others = (): Value => shortCircuit(name, rest, run);
  const isBool = value.kind === "scalar" && value.value === test;
  const own = (holds: boolean) => (): Value =>
    isBool ? boolValue(bool(holds)) : holds ? whenPresent(value) : value;
  return name === "or"
    ? run.branch(test, own(true), others, choose)
    : run.branch(test, others, own(false), choose);
}

function callFunction(name: string, args: readonly Argument[], site: Site): Value {
  const { run, span } = site;
  const [fewest, most] = FUNCTIONS[name]?.takes ?? [1, Infinity];
  if (args.length < fewest || args.length > most)
    return run.fail(span, `${name} has the wrong number of arguments`);
  if (name === "and" || name === "or") return shortCircuit(name, args, run);
  return run.eachWay(
    args.map((argument) => argument()),
    (values) => FUNCTIONS[name]!.apply(values, site),
  );
}

function select(receiver: Definite, name: string, args: readonly Definite[], site: Site): Value {
  const { run, span } = site;
  if (receiver.kind === "nil") return NIL;
  const result = callMethod(receiver, name, args, site);
  if (result) return result;
  if (receiver.kind === "scalar") {
    run.require(not(isPresent(receiver)), span, `.${name} is asked of ${describe(receiver)}`);
    return NIL;
  }
  const isField = receiver.kind === "struct" && Object.hasOwn(receiver.fields, name);
  if (receiver.kind !== "map" && !isField) return run.fail(span, `there is no .${name} here`);
  if (args.length) return run.fail(span, `.${name} takes no arguments`);
  if (receiver.kind === "map") return receiver.get(str(name)) ?? NIL;
  const value = receiver.fields[name]!();
  if (value.kind === "scalar" && value.caveat) run.report(value.caveat(span));
  return value;
}

function evaluateOperand(operand: Operand, args: readonly Argument[], dot: Value, site: Site): Value {
  const { run, span } = site;
  if (operand.kind === "function") return callFunction(operand.name, args, site);
  if (operand.kind === "field") {
    const receiver = evaluateOperand(operand.of, [], dot, site);
    const values = [receiver, ...args.map((argument) => argument())];
    return run.eachWay(values, ([first, ...rest]) => select(first!, operand.name, rest, site));
  }
  if (args.length) return run.fail(span, "only a function can be given arguments");
  switch (operand.kind) {
    case "dot":
      return dot;
    case "nil":
      return NIL;
    case "variable":
      return run.variable(operand.name);
    case "pipe":
      return evaluatePipe(operand.pipe, dot, run);
    case "string":
      return stringValue(str(operand.value));
    case "bool":
      return boolValue(bool(operand.value));
    case "float":
      return scalarOf("float", float(operand.value));
    case "int":
      if (!fitsInt64(operand.value)) return run.fail(span, "the number is too large");
      return intValue(int(operand.value));
  }
}

/** Leaves the pipe's variables alone. */
export function evaluateCommands(pipe: Pipe, dot: Value, run: Execution): Value {
  let piped: Value | undefined;
  for (const { head, args, span } of pipe.commands) {
    const written = args.map((arg) => (): Value => evaluateOperand(arg, [], dot, { run, span: arg.span }));
    const last = piped;
    piped =
      head.kind === "nil"
        ? run.fail(span, "nil is not a command")
        : run.bounded(evaluateOperand(head, last ? [...written, () => last] : written, dot, { run, span }));
  }
  return piped ?? NIL;
}

export function bind(pipe: Pipe, values: readonly Value[], run: Execution): void {
  pipe.variables.forEach((name, index) =>
    run[pipe.assigns ? "assign" : "declare"](name, values[index] ?? NIL),
  );
}

export function evaluatePipe(pipe: Pipe, dot: Value, run: Execution): Value {
  const value = evaluateCommands(pipe, dot, run);
  bind(pipe, [value], run);
  return value;
}
