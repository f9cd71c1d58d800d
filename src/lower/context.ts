/** What lowering one step can see. It knows its inputs only by what their flows say of themselves. */
import type { Report } from "../diagnostics/diagnostic.ts";
import type { Script } from "../estate/estate.ts";
import type { Facts } from "../plan/facts/streams.ts";
import type { Needs } from "../plan/needs.ts";
import type { OperatorKind, OperatorOf } from "../plan/operators.ts";
import type { Plan, Step } from "../plan/plan.ts";
import type { Timing } from "../plan/timing.ts";
import { Code } from "./code.ts";
import type { Flow } from "./flow/flow.ts";

export interface Context extends Omit<Step, "id" | "operator" | "inputs"> {
  readonly plan: Plan;
  readonly script: Script;
  readonly report: Report;
  /** What later steps want of this one. */
  readonly needs: Needs;
  readonly inputs: readonly (Facts & { readonly timing: Timing })[];
  readonly code: Code;
}

export type Lowering<Kind extends OperatorKind> = (
  operator: OperatorOf<Kind>,
  inputs: readonly [Flow, ...Flow[]],
  context: Context,
) => Flow;
