/** What it takes to translate one kind of node. A translator knows its inputs only by what they say of themselves. */
import type { Report, Verdict } from "../diagnostics/diagnostic.ts";
import type { Script } from "../estate/estate.ts";
import type { NodeKind, NodeOf, Pipeline, PropsOf } from "../pipeline/graph.ts";
import type { Flow } from "./flow/flow.ts";
import type { Needs } from "./plan/needs.ts";
import type { Range, Timing } from "./plan/timing.ts";
import type { TaskBuilder } from "./task-builder.ts";

/** A node sends or writes, tells other alerts that they are inhibited, or only shows its points in the run's result. */
export type Role = "acts" | "inhibits" | "shows";

export interface Demand {
  readonly range: Range;
  readonly needs: Needs;
  /** The range is of the points' own stamps, and not of their nominal times. */
  readonly byStamp?: boolean;
}

export interface Surroundings {
  readonly pipeline: Pipeline;
  readonly script: Script;
  readonly report: Report;
}

export interface Planning extends Surroundings {
  readonly task: TaskBuilder;
  /** The time from one run to the next. */
  readonly interval: bigint;
  readonly timing: Timing;
  readonly inputs: readonly Timing[];
  readonly roles: ReadonlySet<Role>;
  readonly stateKey: string;
}

export interface Context extends Planning, Demand {
  readonly node: NodeOf<NodeKind>;
}

/** The row of docs/coverage.md. */
export interface Coverage {
  readonly verdict: Verdict;
  readonly remark?: string;
}

export interface NodeTranslator<Kind extends NodeKind> {
  readonly coverage?: Coverage;
  /** The properties that it honours, or that change no alert and no point. Any other is reported. */
  readonly consumes: readonly (keyof PropsOf<Kind>)[];
  /** What it sends, writes or shows, if anything. */
  roles?(node: NodeOf<Kind>, surroundings: Surroundings): readonly Role[];
  /** Reports what is so of the node whether or not any task needs it. */
  remark?(node: NodeOf<Kind>, surroundings: Surroundings): void;
  /** That of its first input, unless given. */
  timing?(node: NodeOf<Kind>, inputs: readonly Timing[], surroundings: Surroundings): Timing;
  /** What it needs of each input, to meet a demand. That same demand, unless given. */
  asks?(node: NodeOf<Kind>, demand: Demand, planning: Planning): readonly Demand[];
  translate(node: NodeOf<Kind>, inputs: readonly [Flow, ...Flow[]], context: Context): Flow;
}
