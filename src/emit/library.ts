/** Picks from src/tickscript-lib/ the definitions that a task needs. */
import { DEFINITIONS } from "../tickscript-lib/generated/definitions.ts";
import type { Import } from "./imports.ts";

export interface Definition {
  readonly name: string;
  /** With the comments and options above it. */
  readonly text: string;
  /** Its type, as a `builtin` statement. */
  readonly signature: string;
  readonly imports: readonly Import[];
  /** Other definitions, functions of the prelude, and the task's own settings. */
  readonly uses: readonly string[];
}

const ALL: readonly Definition[] = DEFINITIONS;
const BY_NAME = new Map(ALL.map((definition) => [definition.name, definition]));

function chosen(name: string, variants: readonly string[]): Definition | undefined {
  const variant = variants.map((each) => BY_NAME.get(`${name}__${each}`)).find(Boolean);
  return variant ? { ...variant, name, text: variant.text.replace(variant.name, name) } : BY_NAME.get(name);
}

/** In the library's own order, except that each comes after all that it uses. */
export function definitionsFor(names: ReadonlySet<string>, variants: readonly string[] = []): Definition[] {
  for (const name of names) {
    if (!BY_NAME.has(name)) throw new Error(`The Flux library does not define ${name}.`);
  }
  const seen = new Set<string>();
  const ordered: Definition[] = [];

  function add(name: string): void {
    const definition = chosen(name, variants);
    if (!definition || seen.has(name)) return;
    seen.add(name);
    definition.uses.forEach(add);
    ordered.push(definition);
  }

  for (const { name } of ALL) if (names.has(name)) add(name);
  return ordered;
}

/** The signatures of the definitions that a task names. */
export const outlineOf = (definitions: readonly Definition[], named: ReadonlySet<string>): string[] =>
  definitions.flatMap(({ name, signature }) => (named.has(name) ? signature : []));
