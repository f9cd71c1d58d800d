/** What the generator knows of the points that leave a node, so that it can choose a node that makes sense next. */
import type { Random } from "./random.ts";

export interface Field {
  readonly name: string;
  readonly type: "float" | "int" | "string" | "bool";
  /** A number that the field is sometimes above and sometimes below. */
  readonly typical: number;
}

export interface Flow {
  /** The script's text so far, from its source or from the var that holds it. */
  readonly chain: string;
  readonly edge: "stream" | "batch";
  readonly fields: readonly Field[];
  readonly tags: readonly string[];
  readonly groups: readonly string[];
}

/** One script in the making. */
export interface Draft {
  readonly random: Random;
  /** Whether it may have rare steps. */
  readonly isWide: boolean;
  /** Whether it reads several measurements, whose fields InfluxDB would not take under one name. */
  readsSeveral?: boolean;
  /** The `var` statements, in order. */
  readonly vars: string[];
  /** A name that nothing else in the script has. */
  name(stem: string): string;
}

/** Undefined where nobody would use it. */
export type Step = (draft: Draft, flow: Flow) => Flow | undefined;

export const prefixed = (prefix: string, { fields }: Flow): Field[] =>
  fields.map((field) => ({ ...field, name: `${prefix}.${field.name}` }));

export const numbers = (flow: Flow): Field[] =>
  flow.fields.filter(({ type }) => type === "float" || type === "int");

export const quoted = (names: readonly string[]): string => names.map((name) => `'${name}'`).join(", ");

/** Appends a node, given as its call and those of its properties. */
export function chained(
  flow: Flow,
  [node, ...properties]: readonly string[],
  changes: Partial<Flow> = {},
): Flow {
  const lines = [flow.chain, `    |${node}`, ...properties.map((property) => `        .${property}`)];
  return { ...flow, ...changes, chain: lines.join("\n") };
}

export function declared(draft: Draft, stem: string, value: string): string {
  const name = draft.name(stem);
  draft.vars.push(`var ${name} = ${value}`);
  return name;
}
