/** From Flux's syntax tree to ours: resolves every name and infers every type. */
import type { Located } from "../../flux/parser.ts";
import { type Place, unsupported } from "../errors.ts";
import { isComparison } from "../values/operators.ts";
import { Regex } from "../values/regex.ts";
import { parseDuration, parseTime } from "../values/time.ts";
import { natureOf, Time, type Value } from "../values/value.ts";
import { parseSignature } from "./signature.ts";
import {
  type Call,
  type Expression,
  type File,
  type FunctionLiteral,
  type Key,
  labelOf,
  type Property,
  type Statement,
} from "./syntax.ts";
import { PIPED, type Labelled, type Node, type Scope, type Step, type Unit } from "./tree.ts";
import { generalize, instantiate, row, typeOf, unify, variable, type Type } from "./types.ts";

/** A package's member, with a type that each use copies. */
export type Export = { readonly type: Type } & ({ value: Value } | { unit: Unit; slot: number });

export interface Library {
  has(path: string): boolean;
  member(path: string, name: string): Export | undefined;
  /** What is in scope without an import. */
  prelude(name: string): Export | undefined;
}

const [BOOL, INT, STRING] = [typeOf("bool"), typeOf("int"), typeOf("string")];
const LOCATION = parseSignature("{zone: string, offset: duration}");

class Lowering {
  private scope: Scope = { parent: undefined, names: new Map() };
  private level = 0;
  private readonly imports = new Map<string, string>();

  constructor(
    private readonly library: Library,
    private readonly placeOf: (node: Located) => Place | undefined,
  ) {}

  file({ imports, body }: File): Unit {
    for (const declaration of imports) {
      const path = declaration.path.value;
      if (!this.library.has(path)) this.lacks(`the package "${path}"`, declaration);
      this.imports.set(declaration.as?.name ?? path.split("/").at(-1)!, path);
    }
    return { scope: this.scope, steps: body.map((statement) => this.step(statement)) };
  }

  private lacks(what: string, at: Located): never {
    return unsupported(what, this.placeOf(at));
  }

  private step(statement: Statement): Step {
    if (statement.type === "ExpressionStatement")
      return { kind: "evaluate", value: this.node(statement.expression) };
    const assignment = statement.type === "OptionStatement" ? statement.assignment : statement;
    if (assignment.type === "MemberAssignment") {
      const { object, property } = assignment.member;
      const option = this.library.member(this.imports.get(object.name)!, labelOf(property));
      if (!option || "value" in option) this.lacks(`the option ${object.name}.${labelOf(property)}`, object);
      return {
        kind: "set-imported",
        unit: option.unit,
        slot: option.slot,
        value: this.node(assignment.init),
      };
    }
    if (assignment.type !== "VariableAssignment") this.lacks("this kind of statement", statement);
    const { name } = assignment.id;
    if (statement.type === "OptionStatement" && (name === "now" || name === "location")) {
      return { kind: `set-${name}`, value: this.node(assignment.init) };
    }
    const value = this.define(name, assignment.init);
    return { kind: "define", slot: this.scope.names.get(name)!.slot, value };
  }

  private declare(name: string, type: Type): void {
    const { scope } = this;
    scope.names.set(name, { scope, slot: scope.names.get(name)?.slot ?? scope.names.size, type });
  }

  private define(name: string, init: Expression): Node {
    this.level++;
    const value = this.node(init);
    generalize(value.type, --this.level);
    this.declare(name, value.type);
    return value;
  }

  private fresh(): Type {
    return variable(this.level);
  }

  private typed(expression: Expression, type: Type): Node {
    const node = this.node(expression);
    unify(node.type, type);
    return node;
  }

  private node(syntax: Expression): Node {
    const place = this.placeOf(syntax);
    const constant = (value: Value): Node => ({
      kind: "constant",
      value,
      type: typeOf(natureOf(value)),
      place,
    });
    switch (syntax.type) {
      case "Identifier":
        return this.name(syntax.name, syntax);
      case "IntegerLiteral":
        return constant(BigInt(syntax.value));
      case "FloatLiteral":
      case "StringLiteral":
        return constant(syntax.value);
      case "RegexpLiteral":
        return constant(Regex.of(syntax.value));
      case "DateTimeLiteral":
        return constant(new Time(parseTime(syntax.value)!));
      case "DurationLiteral":
        return constant(
          parseDuration(syntax.values.map(({ magnitude, unit }) => magnitude + unit).join(""))!,
        );
      case "ParenExpression":
        return this.node(syntax.expression);
      case "StringExpression": {
        const parts = syntax.parts.map((part) =>
          part.expression ? this.node(part.expression) : constant(part.value!),
        );
        return { kind: "text", parts, type: STRING, place };
      }
      case "ArrayExpression": {
        const element = this.fresh();
        const elements = syntax.elements.map((each) => this.typed(each, element));
        return { kind: "array", elements, type: typeOf("array", element), place };
      }
      case "DictExpression": {
        const [keys, values] = [this.fresh(), this.fresh()];
        const entries = syntax.elements.map(
          ({ key, val }) => [this.typed(key, keys), this.typed(val, values)] as const,
        );
        return { kind: "dict", entries, type: typeOf("dictionary", keys, values), place };
      }
      case "ObjectExpression": {
        const base = syntax.with && this.name(syntax.with.name, syntax.with);
        const properties = this.labelled(syntax.properties);
        const tail = base?.type ?? typeOf("object");
        const type = properties.reduceRight((rest, { label, value }) => row(label, value.type, rest), tail);
        return { kind: "record", base, properties, type, place };
      }
      case "MemberExpression":
        return this.member(syntax.object, syntax.property);
      case "IndexExpression": {
        const type = this.fresh();
        const array = this.typed(syntax.array, typeOf("array", type));
        return { kind: "index", array, index: this.typed(syntax.index, INT), type, place };
      }
      case "UnaryExpression": {
        const { operator, argument } = syntax;
        const operand = operator === "not" ? this.typed(argument, BOOL) : this.node(argument);
        return { kind: "unary", operator, operand, type: operator === "exists" ? BOOL : operand.type, place };
      }
      case "BinaryExpression": {
        const { operator } = syntax;
        const [left, right] = [this.node(syntax.left), this.node(syntax.right)];
        const matches = operator.endsWith("~");
        const arithmetic = !matches && !isComparison(operator);
        if (arithmetic) unify(left.type, right.type);
        if (matches) {
          unify(left.type, STRING);
          unify(right.type, typeOf("regexp"));
        }
        return { kind: "binary", operator, left, right, type: arithmetic ? left.type : BOOL, place };
      }
      case "LogicalExpression": {
        const [left, right] = [this.typed(syntax.left, BOOL), this.typed(syntax.right, BOOL)];
        return { kind: "logical", operator: syntax.operator, left, right, type: BOOL, place };
      }
      case "ConditionalExpression": {
        const [test, consequent] = [this.typed(syntax.test, BOOL), this.node(syntax.consequent)];
        const alternate = this.typed(syntax.alternate, consequent.type);
        return { kind: "conditional", test, consequent, alternate, type: consequent.type, place };
      }
      case "PipeExpression":
        return this.call(syntax.call, this.node(syntax.argument));
      case "CallExpression":
        return this.call(syntax, undefined);
      case "FunctionExpression":
        return this.function(syntax, place);
      default:
        return this.lacks("this kind of expression", syntax);
    }
  }

  private local(name: string, at: Located): Node | undefined {
    for (let scope: Scope | undefined = this.scope; scope; scope = scope.parent) {
      const binding = scope.names.get(name);
      if (!binding) continue;
      return {
        kind: "variable",
        name,
        binding,
        type: instantiate(binding.type, this.level),
        place: this.placeOf(at),
      };
    }
    return undefined;
  }

  private exported(found: Export | undefined, name: string, at: Located): Node {
    if (!found) this.lacks(name, at);
    const common = { type: instantiate(found.type, this.level), place: this.placeOf(at) };
    if ("value" in found) return { kind: "constant", value: found.value, name, ...common };
    return { kind: "imported", unit: found.unit, slot: found.slot, ...common };
  }

  private name(name: string, at: Located): Node {
    const local = this.local(name, at);
    if (local) return local;
    if (name === "location") return { kind: "location", type: LOCATION, place: this.placeOf(at) };
    if (this.imports.has(name)) this.lacks("using a package as a value", at);
    return this.exported(this.library.prelude(name), name, at);
  }

  private member(owner: Expression, property: Key): Node {
    const label = labelOf(property);
    if (owner.type === "Identifier" && this.imports.has(owner.name) && !this.local(owner.name, owner)) {
      return this.exported(
        this.library.member(this.imports.get(owner.name)!, label),
        `${owner.name}.${label}`,
        owner,
      );
    }
    const object = this.node(owner);
    const type = this.fresh();
    unify(row(label, type, this.fresh()), object.type);
    return { kind: "member", object, label, type, place: object.place };
  }

  private labelled(properties: readonly Property[]): Labelled[] {
    return properties.map(({ key, value }) => {
      const label = labelOf(key);
      return { label, value: value ? this.node(value) : this.name(label, key) };
    });
  }

  private call(syntax: Call, piped: Node | undefined): Node {
    const callee = this.node(syntax.callee);
    const given = this.labelled(syntax.arguments?.[0]?.properties ?? []);
    const parameters = given.map(({ label, value }) => ({ name: label, type: value.type, pipe: false }));
    if (piped) parameters.push({ name: PIPED, type: piped.type, pipe: true });
    const type = this.fresh();
    unify(callee.type, { kind: "function", parameters, result: type });
    return { kind: "call", callee, arguments: given, piped, type, place: this.placeOf(syntax) };
  }

  private function({ params, body }: FunctionLiteral, place: Place | undefined): Node {
    const parameters = params.map(({ key, value }) => {
      const pipe = value?.type === "PipeLiteral";
      return {
        name: labelOf(key),
        pipe,
        type: this.fresh(),
        fallback: value && !pipe ? this.node(value) : undefined,
      };
    });
    const outer = this.scope;
    const scope = (this.scope = { parent: outer, names: new Map() });
    for (const { name, type } of parameters) this.declare(name, type);
    const locals: Node[] = [];
    let returned = body as Expression;
    for (const statement of body.type === "Block" ? body.body : []) {
      if (statement.type === "ReturnStatement") returned = statement.argument;
      else if (statement.type === "VariableAssignment")
        locals.push(this.define(statement.id.name, statement.init));
      else this.lacks("a statement of this kind in a function", statement);
    }
    const result = this.node(returned);
    this.scope = outer;
    const signature = parameters.map((each) => ({ ...each, fallback: each.fallback?.type }));
    const type: Type = { kind: "function", parameters: signature, result: result.type };
    return { kind: "function", definition: { scope, parameters, locals, result }, type, place };
  }
}

export const lower = (file: File, library: Library, placeOf: (node: Located) => Place | undefined): Unit =>
  new Lowering(library, placeOf).file(file);
