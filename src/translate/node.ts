/** What it takes to translate one kind of node. */
import type { Report, Verdict } from "../diagnostics/diagnostic.ts";
import type { Script } from "../estate/estate.ts";
import type { NodeKind, NodeOf, Pipeline } from "../pipeline/graph.ts";
import type { Operation, Operator, Role } from "../plan/operators.ts";
import { Properties } from "./properties.ts";

export interface Surroundings {
  readonly pipeline: Pipeline;
  readonly script: Script;
  readonly report: Report;
}

export interface Translating<Kind extends NodeKind> extends Surroundings {
  readonly node: NodeOf<Kind>;
  readonly props: Properties<Kind>;
  readonly inputs: readonly Operation[];
}

/** The row of docs/coverage.md. */
export interface Coverage {
  readonly verdict: Verdict;
  readonly remark?: string;
}

export interface NodeTranslator<Kind extends NodeKind> {
  readonly coverage?: Coverage;
  /** What it sends, writes or shows, if anything. */
  roles?(node: NodeOf<Kind>, script: Script): readonly Role[];
  /** The first takes the node's inputs, and each later one the output of the one before. */
  translate(translating: Translating<Kind>): Operator | readonly Operator[];
}
