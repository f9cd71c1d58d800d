/** A stream is a step of a plan. Nothing is read or computed until the plan runs. */
import type { Context } from "../context.ts";
import type { Place } from "../errors.ts";
import type { Bounds } from "./bounds.ts";
import { buffersOf, concatenate, gather, inOneBuffer, sortByKey, type Table } from "./table.ts";

export interface Flow {
  readonly tables: readonly Table[];
  /** After `map` and `group`, tables with one key stay apart, with their own columns, until a step needs them whole. */
  readonly scattered: boolean;
}

export const whole = (tables: readonly Table[]): Flow => ({ tables, scattered: false });
export const scattered = (tables: readonly Table[]): Flow => ({ tables, scattered: true });
export const tablesOf = (flow: Flow): readonly Table[] =>
  flow.scattered ? gather(flow.tables) : flow.tables;

export type Transform = (inputs: readonly Flow[], context: Context) => Flow;

function spanning(parents: readonly Stream[]): Bounds | undefined {
  let all: Bounds | undefined;
  for (const { bounds } of parents) {
    if (!all || !bounds) all ??= bounds;
    else
      all = {
        start: all.start < bounds.start ? all.start : bounds.start,
        stop: all.stop > bounds.stop ? all.stop : bounds.stop,
      };
  }
  return all;
}

export class Stream {
  place: Place | undefined;
  /** The time that `range` has confined it to. */
  bounds: Bounds | undefined;
  /** For a step with an effect, the start of its result's name; for `yield`, the whole name. */
  result: { readonly yielded: string } | { readonly effect: string } | undefined;
  /** The server's planner merges some steps with a parent that feeds nothing else, and that can change the answer. */
  merge: ((parent: Stream) => Stream | undefined) | undefined;

  constructor(
    readonly parents: readonly Stream[],
    readonly transform: Transform,
  ) {
    this.bounds = spanning(parents);
  }

  get nature(): "stream" {
    return "stream";
  }

  merging(merge: (parent: Stream) => Stream | undefined): this {
    this.merge = merge;
    return this;
  }
}

export const source = (read: () => readonly Table[]): Stream => new Stream([], () => whole(read()));

/** A step that sees all tables, whole. */
export const overTables = (parent: Stream, work: (tables: readonly Table[]) => readonly Table[]): Stream =>
  new Stream([parent], ([input]) => whole(work(tablesOf(input!))));

/** A step that builds one table from each, and hands them on in the order of their keys. */
export const perTable = (parent: Stream, work: (table: Table) => Table): Stream =>
  overTables(parent, (tables) => sortByKey(tables.map((each) => inOneBuffer(work(each)))));

type BufferWork = (buffer: Table) => Table;

/** A step that works a buffer at a time. `start` is called once for each key, and holds that key's state. */
export function perBuffer(parent: Stream, start: () => BufferWork, stateless = false): Stream {
  return new Stream([parent], ([input]) => {
    const byKey = new Map<string, BufferWork>();
    const tables: Table[] = [];
    for (const each of input!.tables) {
      const id = stateless ? "" : input!.scattered ? each.key.id : undefined;
      const work = (id !== undefined && byKey.get(id)) || start();
      if (id !== undefined) byKey.set(id, work);
      const parts = buffersOf(each).map(work);
      if (input!.scattered) for (const part of parts) tables.push(part);
      else tables.push(concatenate(parts));
    }
    return { tables, scattered: input!.scattered };
  });
}

/** Like `perBuffer`, for work that keeps no state. */
export const eachBuffer = (parent: Stream, work: BufferWork): Stream => perBuffer(parent, () => work, true);

/** A step that works a buffer at a time and may change keys. */
export const scattering = (parent: Stream, work: (buffer: Table) => readonly Table[]): Stream =>
  new Stream([parent], ([input]) => scattered(input!.tables.flatMap(buffersOf).flatMap(work)));
