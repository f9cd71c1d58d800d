/** What travels along the edges of a running pipeline. */
import type { Duration } from "./go/time.ts";
import { compareText, type TypedInt } from "./go/values.ts";

/** Null comes from a join's fill, a duration from `eval`, and a typed integer is an unsigned field. */
export type Field = number | bigint | string | boolean | null | Duration | TypedInt;
export type Fields = ReadonlyMap<string, Field>;
export type Tags = ReadonlyMap<string, string>;

export interface Row {
  readonly time: bigint;
  readonly tags: Tags;
  readonly fields: Fields;
}

/** What decides a message's group. */
export interface Grouped {
  readonly name: string;
  readonly tags: Tags;
  readonly dimensions: readonly string[];
  readonly byName: boolean;
}

export interface StreamPoint extends Row, Grouped {
  readonly kind: "point";
  /** Known only until a node makes new points. */
  readonly origin?: { readonly database: string; readonly retentionPolicy: string };
}

export interface Batch extends Grouped {
  readonly kind: "batch";
  readonly time: bigint;
  readonly rows: readonly Row[];
}

/** Says that no older point of the group will follow. */
export interface Barrier extends Grouped {
  readonly kind: "barrier";
  readonly time: bigint;
}

/** Tells every node to forget a group. */
export interface Deletion extends Grouped {
  readonly kind: "deletion";
}

export type Data = StreamPoint | Batch;
export type Message = Data | Barrier | Deletion;

export const isData = (message: Message): message is Data =>
  message.kind === "point" || message.kind === "batch";

export const rowsOf = (data: Data): readonly Row[] => (data.kind === "batch" ? data.rows : [data]);

export const sortedKeys = (map: ReadonlyMap<string, unknown>): string[] => [...map.keys()].sort(compareText);

export const byTime = (a: { time: bigint }, b: { time: bigint }): number =>
  a.time < b.time ? -1 : a.time > b.time ? 1 : 0;

export function groupId({ name, tags, dimensions, byName }: Grouped): string {
  const pairs = dimensions.map((tag) => `${tag}=${tags.get(tag) ?? ""}`).join(",");
  return byName ? (pairs ? `${name}\n${pairs}` : name) : pairs;
}

/** The group alone: its tags are its dimensions, empty where the message lacks one. */
export function groupOf({ name, tags, dimensions, byName }: Grouped): Grouped {
  return { name, dimensions, byName, tags: new Map(dimensions.map((tag) => [tag, tags.get(tag) ?? ""])) };
}

/** A batch is grouped by all its tags, so changing them regroups it. */
export function batchOf(
  { name, tags, byName }: Omit<Grouped, "dimensions">,
  time: bigint,
  rows: readonly Row[],
): Batch {
  return { kind: "batch", name, tags, byName, dimensions: sortedKeys(tags), time, rows };
}

export function pointOf({ name, dimensions, byName }: Grouped, { time, tags, fields }: Row): StreamPoint {
  return { kind: "point", name, dimensions, byName, time, tags, fields };
}

export const withEntries = <T>(
  map: ReadonlyMap<string, T>,
  entries: Iterable<readonly [string, T]>,
): Map<string, T> => new Map([...map, ...entries]);

export const without = <T>(map: ReadonlyMap<string, T>, names: readonly string[]): Map<string, T> =>
  new Map([...map].filter(([name]) => !names.includes(name)));

export const withField = (row: Row, name: string, value: Field): Row => ({
  ...row,
  fields: new Map(row.fields).set(name, value),
});
