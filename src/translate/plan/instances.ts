/**
 * Works back from a task's outputs to the range of each node's output that they need. A node that is needed
 * over two ranges, as the two sides of a join with a `shift` need theirs, is translated once for each.
 */
import type { PipelineNode } from "../../pipeline/graph.ts";
import type { Demand, Planning, Role } from "../node.ts";
import { inputsOf, translatorOf } from "../nodes/index.ts";
import { EVERYTHING, type Needs, needing } from "./needs.ts";
import type { Sink } from "./tasks.ts";
import { isSpread, least, type Range, type Timing } from "./timing.ts";

export interface Input {
  readonly instance: Instance;
  /** Set where the reader wants points by their stamps, and the instance has more than those. */
  readonly stamps?: Range;
}

export interface Instance {
  readonly node: PipelineNode;
  readonly range: Range;
  /** What it does besides passing points on. Only the instance that follows the task's schedule does anything. */
  readonly roles: Set<Role>;
  /** Tags its stored state. */
  readonly stateKey: string;
  readonly inputs: Input[];
  /** One entry for each reader. */
  readonly asked: Needs[];
}

export interface PlanOptions extends Omit<Planning, "timing" | "inputs" | "roles" | "stateKey"> {
  readonly nodes: readonly PipelineNode[];
  timingOf(node: PipelineNode): Timing;
  newStateKey(node: PipelineNode): string;
}

export const needsOf = ({ asked }: Instance): Needs => (asked.length === 1 ? asked[0]! : needing(...asked));

export function planningOf({ node, roles, stateKey }: Instance, options: PlanOptions): Planning {
  const { timingOf } = options;
  return { ...options, roles, stateKey, timing: timingOf(node), inputs: inputsOf(node).map(timingOf) };
}

/** In the script's order, so that each comes after its inputs. */
export function planInstances(sinks: readonly Sink[], options: PlanOptions): Instance[] {
  const byNode = new Map(options.nodes.map((node) => [node, new Array<Instance>()]));

  function instanceOf(node: PipelineNode, range: Range): Instance {
    const instances = byNode.get(node)!;
    const found = instances.find(
      (each) => each.range.start === range.start && each.range.stop === range.stop,
    );
    if (found) return found;
    const stateKey = options.newStateKey(node);
    instances.push({ node, range, roles: new Set(), stateKey, inputs: [], asked: [] });
    return instances.at(-1)!;
  }

  function inputFor(node: PipelineNode, { range, needs, byStamp }: Demand): Input {
    const timing = options.timingOf(node);
    const stamps = byStamp && isSpread(timing) ? range : undefined;
    const wider = {
      start: range.start - timing.after,
      stop: least(range.stop + timing.before, timing.ready),
    };
    const instance = instanceOf(node, stamps ? wider : range);
    instance.asked.push(needs);
    return { instance, stamps };
  }

  for (const { node, role } of sinks) {
    const { ready } = options.timingOf(node);
    const instance = instanceOf(node, { start: ready - options.interval, stop: ready });
    instance.roles.add(role);
    if (role === "shows") instance.asked.push(needing(EVERYTHING));
  }
  for (const node of options.nodes.toReversed()) {
    for (const instance of byNode.get(node)!) {
      const demand = { range: instance.range, needs: needsOf(instance) };
      const demands = translatorOf(node).asks?.(node, demand, planningOf(instance, options)) ?? [demand];
      instance.inputs.push(...inputsOf(node).map((input, index) => inputFor(input, demands[index]!)));
    }
  }
  return [...byNode.values()].flat();
}
