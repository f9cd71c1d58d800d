/** Executes a Go template. It throws a GoError where Go's would fail. */
import type { Command, Operand, Pipe, Template, TemplateNode } from "../../parse/template/tree.ts";
import { show } from "../go/fmt.ts";
import { Duration, Time } from "../go/time.ts";
import {
  GoMap,
  type GoValue,
  int,
  integerOf,
  NotModelled,
  ownText,
  raise,
  Struct,
  typeName,
} from "../go/values.ts";
import { BUILTINS, isTrue } from "./builtins.ts";
import { HtmlOutput } from "./html.ts";
import { methodOf } from "./methods.ts";

const MOST_STEPS = 1_000_000;
const DEEPEST = 200;

interface Output {
  text: string;
  literal(text: string): void;
  value(value: GoValue, escaper?: string): void;
}

type Jump = "break" | "continue" | undefined;

function entriesOf(value: GoValue): [GoValue, GoValue][] {
  if (value instanceof GoMap) return value.sorted();
  const count = value === null ? 0n : (integerOf(value) ?? raise(`cannot range over a ${typeName(value)}`));
  if (count > MOST_STEPS) throw new NotModelled("a template that runs so long");
  return Array.from({ length: Number(count) }, (_, at) => [int(at), int(at)]);
}

class Execution {
  /** The innermost last. */
  private variables: { name: string; value: GoValue }[] = [];
  private steps = 0;
  private depth = 0;

  constructor(
    private readonly template: Template,
    private readonly output: Output,
    private readonly localZone: string,
  ) {}

  run(body: readonly TemplateNode[], dot: GoValue): string {
    if (++this.depth > DEEPEST) throw new NotModelled("a template that nests so deeply");
    const outer = this.variables;
    this.variables = [{ name: "$", value: dot }];
    this.walk(body, dot);
    this.variables = outer;
    this.depth--;
    return this.output.text;
  }

  private walk(nodes: readonly TemplateNode[], dot: GoValue): Jump {
    for (const node of nodes) {
      if (++this.steps > MOST_STEPS) throw new NotModelled("a template that runs so long");
      const jump = this.step(node, dot);
      if (jump) return jump;
    }
    return undefined;
  }

  private step(node: TemplateNode, dot: GoValue): Jump {
    switch (node.kind) {
      case "text":
        return void this.output.literal(node.text);
      case "action": {
        const value = this.pipe(node.pipe, dot);
        const last = node.pipe.commands.at(-1)?.head;
        if (node.pipe.variables.length === 0)
          this.output.value(value, last?.kind === "function" ? last.name : undefined);
        return undefined;
      }
      case "invoke": {
        const body =
          this.template.definitions.get(node.name) ?? raise(`no template is called "${node.name}"`);
        return void this.run(body, node.pipe ? this.pipe(node.pipe, dot) : null);
      }
      case "break":
      case "continue":
        return node.kind;
      default: {
        const mark = this.variables.length;
        const jump = this.block(node, this.pipe(node.pipe, dot), dot);
        this.variables.length = mark;
        return jump;
      }
    }
  }

  private block(node: TemplateNode & { kind: "if" | "with" | "range" }, value: GoValue, dot: GoValue): Jump {
    if (node.kind !== "range")
      return isTrue(value)
        ? this.walk(node.body, node.kind === "with" ? value : dot)
        : this.walk(node.otherwise, dot);
    const entries = entriesOf(value);
    const mark = this.variables.length;
    for (const [key, item] of entries) {
      node.pipe.variables.forEach(
        (name, at, names) => (this.variable(name).value = at < names.length - 1 ? key : item),
      );
      if (this.walk(node.body, item) === "break") break;
      this.variables.length = mark;
    }
    return entries.length === 0 ? this.walk(node.otherwise, dot) : undefined;
  }

  private variable(name: string): { value: GoValue } {
    return this.variables.findLast((variable) => variable.name === name) ?? raise(`${name} is not defined`);
  }

  private pipe({ commands, variables, assigns }: Pipe, dot: GoValue): GoValue {
    const [value = null] = commands.reduce<GoValue[]>(
      (piped, command) => [this.command(command, dot, piped)],
      [],
    );
    for (const name of variables) {
      if (assigns) this.variable(name).value = value;
      else this.variables.push({ name, value });
    }
    return value;
  }

  private command(
    { head, args }: Pick<Command, "head" | "args">,
    dot: GoValue,
    piped: readonly GoValue[],
  ): GoValue {
    const evaluate = (operand: Operand): GoValue =>
      operand.kind === "nil" ? null : this.command({ head: operand, args: [] }, dot, []);
    if (head.kind === "function" && (head.name === "and" || head.name === "or")) {
      let value: GoValue = null;
      for (const operand of args) {
        value = evaluate(operand);
        if (isTrue(value) === (head.name === "or")) return value;
      }
      return piped.length > 0 ? (piped[0] ?? null) : value;
    }
    const values = [...args.map(evaluate), ...piped];
    if (head.kind === "field") return this.member(evaluate(head.of), head.name, values);
    if (head.kind === "function") {
      const { least, most, call } = BUILTINS[head.name] ?? raise(`cannot call ${head.name}`);
      return values.length >= least && values.length <= most
        ? call(...values)
        : raise(`wrong number of arguments for ${head.name}`);
    }
    if (values.length > 0 || head.kind === "nil")
      return raise("only a function or a method is a command with arguments");
    if (head.kind === "dot") return dot;
    if (head.kind === "variable") return this.variable(head.name).value;
    if (head.kind === "pipe") return this.pipe(head.pipe, dot);
    return head.kind === "int" ? int(head.value) : head.value;
  }

  private member(receiver: GoValue, name: string, values: readonly GoValue[]): GoValue {
    if (receiver === null) return null;
    if (receiver instanceof Time || receiver instanceof Duration) {
      const method = methodOf(receiver, name, this.localZone);
      if (!method) throw new NotModelled(`the method ${name} of a ${typeName(receiver)}`);
      return method.length === values.length
        ? method(values[0] ?? null)
        : raise(`wrong number of arguments for ${name}`);
    }
    if (values.length > 0) raise(`${name} is not a method`);
    if (receiver instanceof GoMap) return receiver.entries.get(name) ?? null;
    const members: Readonly<Record<string, GoValue | undefined>> =
      receiver instanceof Struct ? receiver.all() : { String: ownText(receiver) };
    return (
      (Object.hasOwn(members, name) ? members[name] : undefined) ??
      raise(`a ${typeName(receiver)} has no ${name}`)
    );
  }
}

export function renderText(template: Template, dot: GoValue, localZone: string): string {
  const output: Output = {
    text: "",
    literal: (text) => (output.text += text),
    value: (value) => (output.text += value === null ? "<no value>" : show(value)),
  };
  return new Execution(template, output, localZone).run(template.body, dot);
}

export const renderHtml = (template: Template, dot: GoValue, localZone: string): string =>
  new Execution(template, new HtmlOutput(), localZone).run(template.body, dot);
