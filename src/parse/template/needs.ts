/** What a template needs of a point, read off its syntax tree. It errs toward too much. */
import type { Command, Operand, Pipe, Template, TemplateNode } from "./tree.ts";

/** What a value in a template may be, as far as it leads to a point's tags and fields. */
export type Holder = "event" | "tags" | "fields";

export interface TemplateNeeds {
  readonly tags: readonly string[];
  readonly fields: readonly string[];
  /** Whether it also goes through all of them, whatever their names. */
  readonly allTags: boolean;
  readonly allFields: boolean;
  /** The event's other members that it names, such as `Group` or `Details`. */
  readonly members: ReadonlySet<string>;
  /** Whether it uses the event as a whole, as `json .` does. */
  readonly wholeEvent: boolean;
}

type Possible = readonly Holder[];

const DEEPEST_CALL = 8;

/** `root` is what the template's dot starts as. */
export function templateNeeds({ body, definitions }: Template, root: Holder = "event"): TemplateNeeds {
  const named = { tags: new Set<string>(), fields: new Set<string>(), event: new Set<string>() };
  const whole = new Set<Holder>();
  const searched = new Set<Holder>();
  const texts = new Set<string>();
  const variables = new Map<string, Possible>();
  const invoked = new Set<string>();

  const useWhole = (value: Possible): void => value.forEach((holder) => whole.add(holder));
  const bind = (name: string, value: Possible): void =>
    void variables.set(name, [...new Set([...(variables.get(name) ?? []), ...value])]);

  function select(value: Possible, name: string): Possible {
    for (const holder of value) named[holder].add(name);
    return value.includes("event") ? (name === "Tags" ? ["tags"] : name === "Fields" ? ["fields"] : []) : [];
  }

  function operand(given: Operand, dot: Possible): Possible {
    if (given.kind === "string") texts.add(given.value);
    if (given.kind === "dot") return dot;
    if (given.kind === "variable") return variables.get(given.name) ?? [];
    if (given.kind === "field") return select(operand(given.of, dot), given.name);
    return given.kind === "pipe" ? pipe(given.pipe, dot) : [];
  }

  function command({ head, args }: Command, dot: Possible, piped?: Possible): Possible {
    const values = [...args.map((arg) => operand(arg, dot)), ...(piped ? [piped] : [])];
    const name = head.kind === "function" ? head.name : undefined;
    const [collection = []] = values;
    if (name === "index" && args[1]?.kind === "string") return select(collection, args[1].value);
    if (name === "index") collection.forEach((holder) => searched.add(holder));
    values.forEach(useWhole);
    return name === "and" || name === "or" || name === "index" ? values.flat() : operand(head, dot);
  }

  function pipe({ commands, variables: names }: Pipe, dot: Possible): Possible {
    const value = commands.reduce<Possible | undefined>(
      (piped, each) => command(each, dot, piped),
      undefined,
    );
    for (const name of names) bind(name, value ?? []);
    return value ?? [];
  }

  function visit(node: TemplateNode, dot: Possible, depth: number): void {
    const each = (nodes: readonly TemplateNode[], inner: Possible, deeper = depth): void =>
      nodes.forEach((child) => visit(child, inner, deeper));
    if (node.kind === "action") {
      const value = pipe(node.pipe, dot);
      if (!node.pipe.variables.length) useWhole(value);
    } else if (node.kind === "invoke") {
      const value = node.pipe ? pipe(node.pipe, dot) : [];
      const call = `${node.name} ${value.join()}`;
      if (invoked.has(call) || depth > DEEPEST_CALL) return;
      invoked.add(call);
      bind("$", value);
      each(definitions.get(node.name) ?? [], value, depth + 1);
    } else if ("body" in node) {
      const value = pipe(node.kind === "range" ? { ...node.pipe, variables: [] } : node.pipe, dot);
      // A map is true if it has any entry, and an event always is.
      useWhole(value.filter((holder) => holder !== "event"));
      each(node.body, node.kind === "if" ? dot : node.kind === "with" ? value : []);
      each(node.otherwise, dot);
    }
  }

  bind("$", [root]);
  // A loop can carry a variable's value back to an earlier line.
  for (let round = 0; round < 2; round++) {
    invoked.clear();
    for (const node of body) visit(node, [root], 0);
  }
  const namesOf = (kind: "tags" | "fields"): string[] => [
    ...new Set([...named[kind], ...(searched.has(kind) ? texts : [])]),
  ];
  return {
    tags: namesOf("tags"),
    fields: namesOf("fields"),
    allTags: whole.has("tags") || whole.has("event"),
    allFields: whole.has("fields") || whole.has("event"),
    members: named.event,
    wholeEvent: whole.has("event"),
  };
}
