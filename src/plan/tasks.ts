/** Shares a script's outputs out among tasks: those with one schedule and an operation in common go together. */
import type { Report } from "../diagnostics/diagnostic.ts";
import type { Script } from "../estate/estate.ts";
import type { Variable } from "../pipeline/graph.ts";
import { timings } from "./facts/timings.ts";
import { warnOfFeedback } from "./feedback.ts";
import { latePointsOf } from "./late-points.ts";
import { noteLeftovers } from "./leftovers.ts";
import { ancestry, type Operation, type Output } from "./operators.ts";
import type { Plan } from "./plan.ts";
import { scheduleOf } from "./schedule.ts";
import { stepsOf } from "./steps.ts";
import { intervalOf, type Timing } from "./timing.ts";

/** A whole script as operators. */
export interface Translation {
  /** In the script's order. */
  readonly operations: readonly Operation[];
  readonly outputs: readonly Output[];
  readonly variables: readonly Variable[];
  /** How long its runs wait for points, and whether the user chose that. */
  readonly offset: { readonly offset: bigint; readonly given: boolean };
}

/** The server analyses a task anew in each run, in more than linear time, and one error ends all its branches. */
const MOST_OUTPUTS = 25;

interface Share {
  /** Equal for outputs that can run together. */
  readonly rhythm: string;
  readonly outputs: readonly Output[];
  readonly operations: ReadonlySet<Operation>;
}

const isInhibited = ({ operation: { operator }, role }: Output): boolean =>
  role === "acts" && operator.kind === "alert" && operator.inhibitedBy.length > 0;

function shareOut(
  outputs: readonly Output[],
  timingOf: (operation: Operation) => Timing,
  poll: bigint,
): Output[][] {
  let shares: Share[] = [];
  for (const output of outputs) {
    const timing = timingOf(output.operation);
    // Points that pass as they come can be taken late, but not in a task that also has windows.
    const rhythm = [
      intervalOf(timing, poll),
      timing.cron?.key,
      Boolean(timing.ticks),
      isInhibited(output),
    ].join();
    const own = [...ancestry(output.operation)];
    const kin = shares.filter(
      (share) => share.rhythm === rhythm && own.some((each) => share.operations.has(each)),
    );
    const joined = {
      rhythm,
      outputs: [...kin.flatMap((share) => share.outputs), output],
      operations: new Set([...kin.flatMap((share) => [...share.operations]), ...own]),
    };
    shares = kin.length
      ? shares.flatMap((each) => (each === kin[0] ? joined : kin.includes(each) ? [] : each))
      : [...shares, joined];
  }
  return shares.flatMap(({ outputs }) =>
    Array.from({ length: Math.ceil(outputs.length / MOST_OUTPUTS) }, (_, index) =>
      outputs.slice(index * MOST_OUTPUTS, (index + 1) * MOST_OUTPUTS),
    ),
  );
}

/** `alert1`, and `alert1~2` for its second use. */
function stateKeys(): (operation: Operation) => string {
  const uses = new Map<Operation, number>();
  return (operation) => {
    const use = (uses.get(operation) ?? 0) + 1;
    uses.set(operation, use);
    return use > 1 ? `${operation.node.name}~${use}` : operation.node.name;
  };
}

export function planTasks(translation: Translation, script: Script, report: Report): Plan[] {
  const { settings } = script.estate;
  const timingOf = timings({ poll: settings.every, report });
  const newStateKey = stateKeys();
  const shares = shareOut(translation.outputs, timingOf, settings.every);
  const plans = shares.map((outputs): Plan => {
    const needed = new Set<Operation>();
    for (const { operation } of outputs) ancestry(operation, needed);
    const operations = translation.operations.filter((operation) => needed.has(operation));
    const steps = stepsOf(outputs, { operations, timingOf, newStateKey });
    const part = shares.length > 1 ? outputs[0]!.part : "";
    const schedule = scheduleOf(steps, { script, part, ...translation.offset });
    const late = latePointsOf(steps, schedule, settings.lateness);
    return { part, schedule, late, variables: translation.variables, steps };
  });
  warnOfFeedback(plans, report);
  for (const plan of plans) noteLeftovers(plan, report);
  return plans;
}
