/** What a running node is, and the shapes that most nodes share. */
import type { Lambda } from "../../parse/expression.ts";
import type { NodeKind, NodeOf, PipelineNode } from "../../pipeline/graph.ts";
import type { Clock } from "../clock.ts";
import { GoError, raise } from "../go/values.ts";
import type { Database } from "../influxql/database.ts";
import { compileLambda } from "../lambdas/lambda.ts";
import {
  type Barrier,
  type Data,
  groupId,
  type Grouped,
  isData,
  type Message,
  type Row,
} from "../messages.ts";
import type { Topics } from "../topics.ts";
import type { ModelScript, Period, PlainPoint } from "../types.ts";

/** How many points of one group a node has sent on. */
export interface Count {
  readonly group: Grouped;
  readonly emitted: bigint;
}

export interface Context extends ModelScript {
  readonly clock: Clock;
  readonly period: Period;
  readonly database: Database;
  readonly topics: Topics;
  readonly emit: (message: Message) => void;
  readonly write: (point: PlainPoint) => void;
  /** Logs an error, after which the node goes on. One that is thrown ends the node. */
  readonly complain: (message: string) => void;
  /** Runs a timer's work as part of this node. */
  readonly guarded: (work: () => void) => void;
  /** Says how to send what the node still holds, for a script that `releasesAll`. */
  readonly onRelease: (work: () => void) => void;
  readonly countsOf: (node: PipelineNode) => ReadonlyMap<string, Count>;
}

/** `from` is the index of the parent. */
export type Receiver = (message: Message, from: number) => void;
export type Start<Kind extends NodeKind> = (node: NodeOf<Kind>, context: Context) => Receiver;

export function attempt<T>(context: Context, work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof GoError)) throw error;
    context.complain(error.message);
    return undefined;
  }
}

/** Undefined where the lambda fails. */
export type Test = (row: Row) => boolean | undefined;

/** Each call of the result gives a test with a memory of its own. */
export function compileTest(lambda: Lambda, context: Context): () => Test {
  const fresh = compileLambda(lambda, context);
  return () => {
    const evaluate = fresh();
    return (row) =>
      attempt(context, () => {
        const value = evaluate(row);
        return typeof value === "boolean" ? value : raise("the lambda does not give a bool");
      });
  };
}

export interface Group {
  data(data: Data): void;
  /** Without it, barriers are passed on. */
  barrier?(barrier: Barrier): void;
  deleted?(): void;
}

export function perGroup({ emit }: Context, create: (first: Data | Barrier) => Group): Receiver {
  const groups = new Map<string, Group>();
  return (message) => {
    const id = groupId(message);
    if (message.kind === "deletion") {
      groups.get(id)?.deleted?.();
      if (groups.delete(id)) emit(message);
      return;
    }
    const group = groups.get(id) ?? create(message);
    groups.set(id, group);
    if (message.kind === "barrier") (group.barrier ?? emit)(message);
    else group.data(message);
  };
}

export const stateless =
  ({ emit }: Context, change: (data: Data) => Data | undefined): Receiver =>
  (message) => {
    const changed = isData(message) ? change(message) : message;
    if (changed) emit(changed);
  };

/** Undefined drops the row. */
export type Step = (row: Row) => Row | undefined;

export function mapRows(data: Data, step: Step): Data | undefined {
  if (data.kind === "batch") return { ...data, rows: data.rows.flatMap((row) => step(row) ?? []) };
  const row = step(data);
  return row && { ...data, time: row.time, tags: row.tags, fields: row.fields };
}

/** `create` runs for each group. What it gives runs once on a stream, and again for each batch, which so starts afresh. */
export function rowByRow(context: Context, create: () => () => Step): Receiver {
  return perGroup(context, () => {
    const restart = create();
    const onStream = restart();
    return {
      data(data) {
        const changed = mapRows(data, data.kind === "batch" ? restart() : onStream);
        if (changed) context.emit(changed);
      },
    };
  });
}
