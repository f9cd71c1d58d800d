/** Functions as values, and the builtins among them. */
import type { Context } from "../context.ts";
import { fail } from "../errors.ts";
import { natureOf, Null, type Nature, type Value } from "../values/value.ts";
import { parseSignature } from "./signature.ts";
import { type FunctionType, natureOfType } from "./types.ts";

/** In the order of the parameters, undefined where one was left out. The callee may keep and extend the array. */
export type Arguments = (Value | undefined)[];

export abstract class Callable {
  abstract readonly parameters: readonly { readonly name: string; readonly pipe?: boolean }[];
  abstract call(given: Arguments, context: Context): Value;

  get nature(): "function" {
    return "function";
  }
}

/** Its parameters follow the signature's, and have been checked against it. */
type Implementation = (...given: never[]) => Value;

export class Builtin extends Callable {
  private parsed: { type: FunctionType; natures: (Nature | undefined)[] } | undefined;

  constructor(
    private readonly signature: string,
    private readonly implementation: Implementation,
    private readonly takesContext = false,
  ) {
    super();
  }

  get type(): FunctionType {
    return (this.parsed ?? this.parse()).type;
  }

  get parameters(): FunctionType["parameters"] {
    return this.type.parameters;
  }

  private parse(): NonNullable<Builtin["parsed"]> {
    const type = parseSignature(this.signature) as FunctionType;
    const natures = type.parameters.map(({ type: each }) => natureOfType(each));
    return (this.parsed = { type, natures });
  }

  call(given: Arguments, context: Context): Value {
    const { type, natures } = this.parsed ?? this.parse();
    for (let i = 0; i < natures.length; i++) {
      const value = given[i];
      const wanted = natures[i];
      if (value === undefined) {
        const { name, optional } = type.parameters[i]!;
        if (!optional) fail(`missing required keyword argument "${name}"`);
      } else if (wanted && (natureOf(value) !== wanted || value instanceof Null)) {
        const got = natureOf(value) === wanted ? "null" : natureOf(value);
        fail(`keyword argument "${type.parameters[i]!.name}" should be of kind ${wanted}, but got ${got}`);
      }
    }
    const implementation = this.implementation as (...all: unknown[]) => Value;
    return this.takesContext ? implementation(context, ...given) : implementation(...given);
  }
}

export const builtin = (signature: string, implementation: Implementation): Builtin =>
  new Builtin(signature, implementation);

/** A builtin that needs the run: its time, its store, the outside world. */
export const contextual = (
  signature: string,
  implementation: (context: Context, ...given: never[]) => Value,
): Builtin => new Builtin(signature, implementation, true);
