/**
 * The server has two evaluators, which differ on nulls and on when they check types. It interprets the top
 * level and the functions called from there. It compiles a function that is handed to `map`, `filter` and their
 * like, once for each set of argument types, and so too any function that such a function makes or passes on.
 */
import type { Context } from "../context.ts";
import { fail } from "../errors.ts";
import type { Value } from "../values/value.ts";
import { bindingKey, Bindings } from "./bindings.ts";
import { Callable, type Arguments } from "./callable.ts";
import { compile, type Code, type Frame } from "./compile.ts";
import type { Definition } from "./tree.ts";

export interface Body {
  readonly bindings: Bindings | undefined;
  readonly locals: readonly Code[];
  readonly result: Code;
}

/** What all closures of one function literal share. */
export class Routine {
  private interpreted: Body | undefined;
  private readonly compiled = new Map<string, Body>();
  private defaults: (Code | undefined)[] | undefined;

  constructor(readonly definition: Definition) {}

  get fallbacks(): readonly (Code | undefined)[] {
    const { parameters, scope } = this.definition;
    return (this.defaults ??= parameters.map(
      ({ fallback }) => fallback && compile(fallback, { scope: scope.parent! }),
    ));
  }

  interpret(): Body {
    return (this.interpreted ??= this.build(undefined));
  }

  compileFor(given: Arguments): Body {
    const { parameters } = this.definition;
    let key = "";
    for (let i = 0; i < parameters.length; i++) key += bindingKey(parameters[i]!.type, given[i]);
    let body = this.compiled.get(key);
    if (!body) this.compiled.set(key, (body = this.build(this.bind(given))));
    return body;
  }

  bind(given: Arguments): Bindings {
    const bindings = new Bindings();
    this.definition.parameters.forEach(({ type }, index) => bindings.bind(type, given[index]));
    return bindings;
  }

  private build(bindings: Bindings | undefined): Body {
    const { scope, locals, result } = this.definition;
    const target = { scope, bindings };
    return {
      bindings,
      locals: locals.map((local) => compile(local, target)),
      result: compile(result, target),
    };
  }
}

export class Closure extends Callable {
  constructor(
    readonly routine: Routine,
    readonly frame: Frame,
    readonly compiled: boolean,
  ) {
    super();
  }

  get parameters(): Definition["parameters"] {
    return this.routine.definition.parameters;
  }

  call(given: Arguments): Value {
    return this.run(this.compiled ? this.routine.compileFor(given) : this.routine.interpret(), given);
  }

  run({ locals, result }: Body, slots: Arguments): Value {
    const { parameters, frame: parent } = this;
    const context: Context = parent.context;
    context.tick();
    for (let i = 0; i < parameters.length; i++) {
      slots[i] ??=
        this.routine.fallbacks[i]?.(parent) ?? fail(`missing required argument "${parameters[i]!.name}"`);
    }
    const frame = { slots: slots as Value[], parent, context };
    for (let i = 0; i < locals.length; i++) slots[parameters.length + i] = locals[i]!(frame);
    return result(frame);
  }
}
