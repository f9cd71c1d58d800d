/** A node's properties. One that the script sets and that no translator reads is reported as not converted. */
import { callOf, type NodeKind, type NodeOf, type PropertyCall, type PropsOf } from "../pipeline/graph.ts";
import type { Value } from "../pipeline/value.ts";
import type { Duration, Text } from "../plan/operators.ts";

type Name<Kind extends NodeKind> = keyof PropsOf<Kind> & string;

export class Properties<Kind extends NodeKind> {
  /** `quiet` only keeps errors out of Kapacitor's log. */
  private readonly taken = new Set<string>(["quiet"]);

  constructor(private readonly node: NodeOf<Kind>) {}

  read<Names extends Name<Kind>>(...names: Names[]): Pick<PropsOf<Kind>, Names> {
    this.ignore(...names);
    const props = this.node.props as PropsOf<Kind>;
    return Object.fromEntries(names.map((name) => [name, props[name]])) as Pick<PropsOf<Kind>, Names>;
  }

  /** For those that change no alert and no point. */
  ignore(...names: Name<Kind>[]): void {
    for (const name of names) this.taken.add(name);
  }

  /** The calls of a property as the script wrote them, with the vars that their arguments came from. */
  calls(name: string): PropertyCall[] {
    this.taken.add(name);
    return this.node.calls.filter((call) => call.name === name);
  }

  /** Undefined if it is not set, or empty. */
  text(name: Name<Kind>): Text | undefined {
    const given = this.calls(name).at(-1)?.args[0];
    return given?.kind === "string" && given.value ? given : undefined;
  }

  /** For a property with a name and a text, which may be set many times. */
  texts(name: Name<Kind>): Map<string, Text> {
    return new Map(this.calls(name).map(({ args: [key, value] }) => [(key as Text).value, value as Text]));
  }

  duration(name: Name<Kind>): Duration {
    const value = this.read(name)[name] as bigint;
    const given: Value | undefined = (callOf(this.node, name) ?? this.node).args[0];
    return given?.kind === "duration" && given.value === value
      ? given
      : { kind: "duration", value, span: this.node.span };
  }

  unread(): PropertyCall[] {
    return this.node.calls.filter(({ name }) => !this.taken.has(name));
  }
}
