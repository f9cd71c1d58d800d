/** A script's graph to its tasks. A branch that cannot be converted is reported and left out, and the rest goes on. */
import { type Diagnostic, Refusal, type Report } from "../diagnostics/diagnostic.ts";
import type { Script } from "../estate/estate.ts";
import { lower } from "../lower/lower.ts";
import type { LoweredTask } from "../lower/task.ts";
import { optimize } from "../optimize/rules.ts";
import type { Pipeline } from "../pipeline/graph.ts";
import { explain, type Explanation } from "../plan/explain.ts";
import type { Output } from "../plan/operators.ts";
import { planTasks } from "../plan/tasks.ts";
import { translate } from "../translate/translate.ts";

export interface CompiledTask extends LoweredTask {
  readonly explanation: Explanation;
}

/** An operator may be lowered several times, and says each thing once. */
function onceEach(report: Report): Report {
  const said = new Set<string>();
  return (diagnostic) => {
    const key = `${diagnostic.code} ${diagnostic.span.start} ${diagnostic.message}`;
    if (!said.has(key)) report(diagnostic);
    said.add(key);
  };
}

function refusalOf(attempt: () => void): Diagnostic | undefined {
  try {
    return void attempt();
  } catch (error) {
    if (error instanceof Refusal) return error.diagnostic;
    throw error;
  }
}

export function compile(pipeline: Pipeline, script: Script, given: Report): CompiledTask[] {
  const report = onceEach(given);
  const translation = translate({ pipeline, script, report });

  const tasksFor = (
    outputs: readonly Output[],
    report: Report,
    leftOut: readonly string[] = [],
  ): CompiledTask[] =>
    planTasks({ ...translation, outputs }, script, report)
      .map((plan) => optimize(plan, script.estate))
      .map((plan) => ({
        ...lower(plan, { script, report, comment: pipeline.comment, leftOut }),
        explanation: explain(plan, script),
      }));

  let tasks: CompiledTask[] = [];
  if (!refusalOf(() => (tasks = tasksFor(translation.outputs, report)))) return tasks;

  const leftOut: string[] = [];
  const possible = translation.outputs.filter((output) => {
    const refusal = refusalOf(() => tasksFor([output], () => {}));
    if (!refusal) return true;
    report(refusal);
    leftOut.push(`Not converted: the branch that ends in ${output.operation.node.name}. ${refusal.message}`);
    return false;
  });
  return tasksFor(possible, report, leftOut);
}
