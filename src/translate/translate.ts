/** A script's graph to its tasks. A branch that cannot be converted is reported and left out, and the rest goes on. */
import { type Diagnostic, Refusal, type Report } from "../diagnostics/diagnostic.ts";
import { mixedSchedules, notConverted } from "../diagnostics/kinds/nodes.ts";
import type { Script } from "../estate/estate.ts";
import type { Pipeline, PipelineNode } from "../pipeline/graph.ts";
import { assembleTask } from "./assemble.ts";
import type { Role, Surroundings } from "./node.ts";
import { isInhibited } from "./nodes/alert/inhibition.ts";
import { inputsOf, translatorOf } from "./nodes/index.ts";
import { planTasks, type Sink, type TaskPlan } from "./plan/tasks.ts";
import { POLLED, type Timing } from "./plan/timing.ts";
import type { TranslatedTask } from "./task.ts";

/** A node may be translated several times, and says each thing once. */
function onceEach(report: Report): Report {
  const said = new Set<string>();
  return (diagnostic) => {
    const key = `${diagnostic.code} ${diagnostic.span.start} ${diagnostic.message}`;
    if (!said.has(key)) report(diagnostic);
    said.add(key);
  };
}

function remarkOn(node: PipelineNode, surroundings: Surroundings): void {
  const translator = translatorOf(node);
  translator.remark?.(node, surroundings);
  if (translator.coverage?.verdict === "partial") return;
  const handled: readonly string[] = [
    ...translator.consumes,
    "quiet",
    ...(node.kind === "alert" ? node.handlers.map(({ kind }) => kind) : []),
  ];
  for (const { name, span } of node.calls) {
    if (!handled.includes(name)) surroundings.report(notConverted(span, `\`.${name}()\``));
  }
}

function timings(surroundings: Surroundings): (node: PipelineNode) => Timing {
  const known = new Map<PipelineNode, Timing>();
  return function timingOf(node): Timing {
    if (!known.has(node)) {
      const inputs = inputsOf(node).map(timingOf);
      if (new Set(inputs.map(({ cron }) => cron?.key)).size > 1) throw new Refusal(mixedSchedules(node.span));
      known.set(node, translatorOf(node).timing?.(node, inputs, surroundings) ?? inputs[0] ?? POLLED);
    }
    return known.get(node)!;
  };
}

type Output = Pick<Sink, "node" | "role">;

/** A script that sends and writes nothing still shows where its branches end. */
function outputsOf(surroundings: Surroundings): Output[] {
  const { nodes } = surroundings.pipeline;
  const acting = nodes.flatMap((node) =>
    (translatorOf(node).roles?.(node, surroundings) ?? []).map((role) => ({ node, role })),
  );
  const role: Role = "shows";
  return acting.length
    ? acting
    : nodes.slice(1).flatMap((node) => (node.children.length ? [] : { node, role }));
}

/** `alert1`, `alert2`: by its place among the nodes of its kind, so that most edits to a script keep its state. */
function stateKeys({ nodes }: Pipeline): (node: PipelineNode) => string {
  const uses = new Map<PipelineNode, number>();
  return (node) => {
    const use = (uses.get(node) ?? 0) + 1;
    uses.set(node, use);
    return `${node.kind}${nodes.filter(({ kind }) => kind === node.kind).indexOf(node) + 1}${use > 1 ? `~${use}` : ""}`;
  };
}

function suffixOf({ sinks }: TaskPlan): string {
  const { node, role } = sinks[0]!;
  return role === "inhibits" ? `${node.name}-inhibits` : node.name;
}

export function translatePipeline(pipeline: Pipeline, script: Script, given: Report): TranslatedTask[] {
  const surroundings = { pipeline, script, report: onceEach(given) };
  for (const node of pipeline.nodes) remarkOn(node, surroundings);
  const timingOf = timings(surroundings);

  function translate(
    outputs: readonly Output[],
    report: Report,
    leftOut: readonly string[] = [],
  ): TranslatedTask[] {
    const sinks = outputs.map(({ node, role }) => ({
      node,
      role,
      timing: timingOf(node),
      late: role === "acts" && isInhibited(node, script),
    }));
    const plans = planTasks(sinks, script.estate.settings.every);
    const options = { ...surroundings, report, timingOf, newStateKey: stateKeys(pipeline), leftOut };
    return plans.map((plan) => assembleTask(plan, plans.length > 1 ? suffixOf(plan) : "", options));
  }

  function refusalOf(attempt: () => void): Diagnostic | undefined {
    try {
      return void attempt();
    } catch (error) {
      if (error instanceof Refusal) return error.diagnostic;
      throw error;
    }
  }

  const outputs = outputsOf(surroundings);
  let tasks: TranslatedTask[] = [];
  if (!refusalOf(() => (tasks = translate(outputs, surroundings.report)))) return tasks;

  const leftOut: string[] = [];
  const possible = outputs.filter((output) => {
    const refusal = refusalOf(() => translate([output], () => {}));
    if (!refusal) return true;
    surroundings.report(refusal);
    leftOut.push(`Not converted: the branch that ends in ${output.node.name}. ${refusal.message}`);
    return false;
  });
  return translate(possible, surroundings.report, leftOut);
}
