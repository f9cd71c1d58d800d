/**
 * Works back from a task's outputs to the range of each operation that they need. One that is needed over two
 * ranges, as the two sides of a join with a `shift` need theirs, gives a step for each.
 */
import { inputRange } from "./facts/ranges.ts";
import type { Operation, Output, Role } from "./operators.ts";
import type { Step } from "./plan.ts";
import { isSpread, least, type Range, type Timing } from "./timing.ts";

export interface Scheduling {
  /** All that the task needs, in the script's order. */
  readonly operations: readonly Operation[];
  timingOf(operation: Operation): Timing;
  newStateKey(operation: Operation): string;
}

type Draft = Step & { readonly roles: Set<Role>; readonly inputs: number[] };

export function stepsOf(
  outputs: readonly Output[],
  { operations, timingOf, newStateKey }: Scheduling,
): Step[] {
  const drafts = new Map(operations.map((operation) => [operation, new Array<Draft>()]));
  /** By the operation whose points they clip. */
  const clips = new Map(operations.map((operation) => [operation, new Array<Step>()]));
  let count = 0;

  function stepFor(operation: Operation, range: Range): Draft {
    const known = drafts.get(operation)!;
    const found = known.find((each) => each.range.start === range.start && each.range.stop === range.stop);
    if (found) return found;
    const [timing, stateKey] = [timingOf(operation), newStateKey(operation)];
    known.push({ ...operation, id: count++, inputs: [], range, timing, roles: new Set(), stateKey });
    return known.at(-1)!;
  }

  function stampedIn(operation: Operation, range: Range): Step {
    const { after, before, ready } = timingOf(operation);
    const wider = stepFor(operation, {
      ...range,
      start: range.start - after,
      stop: least(range.stop + before, ready),
    });
    const node = { name: operation.node.name, span: operation.node.span, comment: [] };
    const clip: Step = {
      ...wider,
      id: count++,
      operator: { kind: "clip" },
      node,
      inputs: [wider.id],
      range,
      roles: new Set(),
    };
    clips.get(operation)!.push(clip);
    return clip;
  }

  for (const { operation, role } of outputs) {
    const { ready } = timingOf(operation);
    stepFor(operation, { start: ready, stop: ready }).roles.add(role);
  }
  for (const operation of operations.toReversed()) {
    for (const step of drafts.get(operation)!) {
      for (const input of operation.inputs) {
        const { range, byStamp } = inputRange(operation, step.range, step.timing, timingOf(input));
        step.inputs.push((byStamp && isSpread(timingOf(input)) ? stampedIn : stepFor)(input, range).id);
      }
    }
  }
  return operations.flatMap((operation) => [...drafts.get(operation)!, ...clips.get(operation)!]);
}
