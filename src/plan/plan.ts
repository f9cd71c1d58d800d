/** One task, as steps. Rules make one plan of another, and lowering makes Flux of the last. */
import type { Edge, Variable } from "../pipeline/graph.ts";
import type { CronTicks } from "./cron.ts";
import type { Operator, Origin, Role } from "./operators.ts";
import type { Range, Timing } from "./timing.ts";

/** An operator over one range of its output. */
export interface Step {
  readonly id: number;
  readonly operator: Operator;
  readonly node: Origin;
  readonly takes: Edge | undefined;
  /** The ids of earlier steps. */
  readonly inputs: readonly number[];
  readonly range: Range;
  readonly timing: Timing;
  /** What it does besides passing points on. */
  readonly roles: ReadonlySet<Role>;
  /** Tags its stored state. */
  readonly stateKey: string;
}

export interface Schedule {
  /** The time from one run to the next, or for a cron the shortest. */
  readonly interval: bigint;
  readonly cron?: CronTicks;
  /** A run's span begins and ends on multiples of this. */
  readonly grain: bigint;
  readonly offset: bigint;
  /** How far back a run goes after missed ones. */
  readonly catchUp: bigint;
}

/** A task writes again what it wrote, or lets each late point through once. */
export interface LatePoints {
  readonly treatment: "rewrite" | "once";
  readonly lateness: bigint;
}

export interface Plan {
  /** Tells a script's tasks apart. Empty for its only task. */
  readonly part: string;
  readonly schedule: Schedule;
  readonly late?: LatePoints;
  /** Whether a run stops once its one source has found no group to watch. */
  readonly skipsQuietRuns?: boolean;
  /** The script's vars, and constants that rules have named. */
  readonly variables: readonly Variable[];
  /** In the script's order. */
  readonly steps: readonly Step[];
}

export const longestGap = ({ cron, interval }: Pick<Schedule, "cron" | "interval">): bigint =>
  cron?.gap.longest ?? interval;

export const mapSteps = (plan: Plan, change: (step: Step) => Step): Plan => ({
  ...plan,
  steps: plan.steps.map(change),
});

/** Who feeds whom. */
export interface Links {
  inputsOf(step: Step): Step[];
  readersOf(step: Step): readonly Step[];
  /** The one step that takes its points, if it does nothing else with them. */
  soleReaderOf(step: Step): Step | undefined;
}

export function linksOf({ steps }: Pick<Plan, "steps">): Links {
  const byId = new Map(steps.map((step) => [step.id, step]));
  const readers = new Map(steps.map(({ id }) => [id, new Array<Step>()]));
  for (const step of steps) for (const id of step.inputs) readers.get(id)!.push(step);
  const readersOf = ({ id }: Step): Step[] => readers.get(id)!;
  return {
    inputsOf: ({ inputs }) => inputs.map((id) => byId.get(id)!),
    readersOf,
    soleReaderOf: (step) =>
      !step.roles.size && readersOf(step).length === 1 ? readersOf(step)[0] : undefined,
  };
}
