/** Gathers one task's statements, and what the task needs of the server. */
import type { Report } from "../diagnostics/diagnostic.ts";
import type { Script } from "../estate/estate.ts";
import { assign, id, str } from "../flux/build.ts";
import { isReservedName } from "../flux/reserved.ts";
import type { Assignment, Expr, Statement } from "../flux/tree.ts";
import type { Pipeline } from "../pipeline/graph.ts";
import type { Value } from "../pipeline/value.ts";
import type { DeliveryContext, Telling } from "../delivery/index.ts";
import { literalOf } from "../expressions/literals.ts";
import { Variables } from "./variables.ts";

export class TaskBuilder {
  readonly delivering: DeliveryContext;
  readonly tellings: (Telling & { readonly rows: Expr })[] = [];
  readonly reads = new Set<string>();
  readonly writes = new Set<string>();
  readonly supplied: string[] = [];
  /** The names of the script's pipeline vars, which stay even where one use could do without. */
  readonly scriptNames = new Set<string>();
  readonly body: Statement[] = [];
  readonly saves: Expr[] = [];
  keepsState = false;
  private readonly taken = new Set<string>();
  private readonly variables: Variables;

  constructor(
    pipeline: Pipeline,
    private readonly script: Script,
    interval: bigint,
    report: Report,
  ) {
    this.variables = new Variables(pipeline.variables, (wanted) => this.name(wanted));
    this.delivering = { script, report, interval, name: (wanted) => this.name(wanted) };
  }

  /** A name that nothing else in the task has: the wanted one, if it is free. */
  name(wanted: string): string {
    const plain = wanted.replace(/\W/g, "_").replace(/^\d/, "_$&");
    const stem = isReservedName(plain) ? `${plain}_` : plain;
    let name = stem;
    for (let count = 2; this.taken.has(name); count++) name = `${stem}_${count}`;
    this.taken.add(name);
    return name;
  }

  /** Names a value. A definition that nothing uses is dropped later, and most that are used once are put in place. */
  define(wanted: string, value: Expr, ...comments: string[]): Expr {
    const name = this.name(wanted);
    this.body.push(assign(name, value, comments));
    return id(name);
  }

  /** Names a value that will be used more than once, unless it is a name already. */
  shared(wanted: string, value: Expr): Expr {
    return value.type === "identifier" ? value : this.define(wanted, value);
  }

  /** A stream that ends in a `to`. */
  save(wanted: string, stream: Expr, ...comments: string[]): void {
    this.saves.push(this.define(wanted, stream, ...comments));
  }

  variable(name: string): Expr | undefined {
    return this.variables.use(name);
  }

  /** An argument of the script's, by the name of its var if it came from one. */
  argument(value: Value): Expr {
    return (value.variable === undefined ? undefined : this.variable(value.variable)) ?? literalOf(value)!;
  }

  settings(): Assignment[] {
    const { key, estate } = this.script;
    const state = [
      assign("stateBucket", str(estate.settings.stateBucket), [
        "Where the task keeps what Kapacitor kept in memory, and under which name.",
      ]),
      assign("stateOwner", str(key)),
    ];
    return [...this.variables.assignments(), ...(this.keepsState ? state : [])];
  }
}
