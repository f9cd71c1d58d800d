/** The statements that one step adds to its task. */
import type { Telling } from "../delivery/index.ts";
import { literalOf } from "../expressions/literals.ts";
import { assign, id } from "../flux/build.ts";
import { isReservedName } from "../flux/reserved.ts";
import type { Assignment, Expr } from "../flux/tree.ts";
import type { Value } from "../pipeline/value.ts";
import { Variables } from "./variables.ts";

/** Gives a name that nothing else in the task has: the wanted one, if it is free. */
export type NewName = (wanted: string) => string;

export function nameSupply(): NewName {
  const taken = new Set<string>();
  return (wanted) => {
    const plain = wanted.replace(/\W/g, "_").replace(/^\d/, "_$&");
    const stem = isReservedName(plain) ? `${plain}_` : plain;
    let name = stem;
    for (let count = 2; taken.has(name); count++) name = `${stem}_${count}`;
    taken.add(name);
    return name;
  };
}

export class Code {
  readonly definitions: Assignment[] = [];
  /** Streams that must have ended before the task's mark moves. */
  readonly saves: Expr[] = [];
  /** The patterns of the groups that reads are narrowed to. */
  readonly watches: Expr[] = [];
  readonly tellings: Telling[] = [];
  /** Flux that the user wrote. */
  readonly supplied: string[] = [];

  constructor(
    readonly name: NewName,
    private readonly variables: Variables,
  ) {}

  /** Names a value. A definition that nothing uses is dropped later, and most that are used once are put in place. */
  define(wanted: string, value: Expr, ...comments: string[]): Expr {
    const name = this.name(wanted);
    this.definitions.push(assign(name, value, comments));
    return id(name);
  }

  /** Names a value that will be used more than once, unless it is a name already. */
  shared(wanted: string, value: Expr): Expr {
    return value.type === "identifier" ? value : this.define(wanted, value);
  }

  save(wanted: string, stream: Expr): void {
    this.saves.push(this.define(wanted, stream));
  }

  readonly variable = (name: string): Expr | undefined => this.variables.use(name);

  /** An argument of the script's, by the name of its var if it came from one. */
  argument(value: Value): Expr {
    return (value.variable === undefined ? undefined : this.variable(value.variable)) ?? literalOf(value)!;
  }
}
