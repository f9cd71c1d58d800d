/** Shares a script's outputs out among tasks: those with one schedule and a node in common go together. */
import type { PipelineNode } from "../../pipeline/graph.ts";
import type { Role } from "../node.ts";
import { inputsOf } from "../nodes/index.ts";
import { intervalOf, type Timing } from "./timing.ts";

export interface Sink {
  readonly node: PipelineNode;
  readonly role: Role;
  readonly timing: Timing;
  /** It must run after the tasks that can inhibit it. */
  readonly late: boolean;
}

export interface TaskPlan {
  readonly sinks: readonly Sink[];
  readonly interval: bigint;
  readonly cron: Timing["cron"];
  readonly late: boolean;
}

/** The node and all that it depends on. */
export function ancestry(node: PipelineNode, found = new Set<PipelineNode>()): Set<PipelineNode> {
  if (found.has(node)) return found;
  found.add(node);
  for (const input of inputsOf(node)) ancestry(input, found);
  return found;
}

export function planTasks(sinks: readonly Sink[], poll: bigint): TaskPlan[] {
  let groups: (TaskPlan & { readonly nodes: Set<PipelineNode> })[] = [];
  for (const sink of sinks) {
    const { timing, late } = sink;
    const interval = intervalOf(timing, poll);
    const nodes = ancestry(sink.node);
    const kin = groups.filter(
      (group) =>
        group.interval === interval &&
        group.cron?.key === timing.cron?.key &&
        group.late === late &&
        [...nodes].some((node) => group.nodes.has(node)),
    );
    const joined = {
      sinks: [...kin.flatMap((group) => group.sinks), sink],
      nodes: new Set([...kin.flatMap((group) => [...group.nodes]), ...nodes]),
      interval,
      cron: timing.cron,
      late,
    };
    groups = kin.length
      ? groups.flatMap((each) => (each === kin[0] ? joined : kin.includes(each) ? [] : each))
      : [...groups, joined];
  }
  return groups;
}
