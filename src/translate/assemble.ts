/** Translates the nodes of one task, in the script's order, and tidies the result. */
import { deliveryOf } from "../delivery/index.ts";
import { Refusal } from "../diagnostics/diagnostic.ts";
import { atSignName } from "../diagnostics/kinds/nodes.ts";
import { call, duration, id, pipe, record, str } from "../flux/build.ts";
import type { Expr, Statement } from "../flux/tree.ts";
import { descendantsOf } from "../flux/walk.ts";
import type { PipelineNode } from "../pipeline/graph.ts";
import type { Flow } from "./flow/flow.ts";
import { stampedIn } from "./flow/layout.ts";
import type { Context } from "./node.ts";
import { translatorOf } from "./nodes/index.ts";
import { keepsFinite } from "./passes/finite-values.ts";
import { tidied } from "./passes/index.ts";
import { type Instance, needsOf, planInstances, planningOf, type PlanOptions } from "./plan/instances.ts";
import { ancestry, type TaskPlan } from "./plan/tasks.ts";
import { SECOND } from "./plan/timing.ts";
import { TaskBuilder } from "./task-builder.ts";
import type { TranslatedTask } from "./task.ts";

export interface AssemblyOptions extends Omit<PlanOptions, "task" | "interval" | "nodes"> {
  /** Comments on the branches that are not converted. */
  readonly leftOut: readonly string[];
}

/** How much later an alert runs than those that can inhibit it. */
const INHIBITION_WAIT = 10n * SECOND;

/** Puts a comment above the first step that a node adds to a named stream. */
function commented(rows: Expr, comments: readonly string[]): Expr | undefined {
  if (rows.type !== "pipe") return undefined;
  if (rows.input.type === "identifier") return { ...rows, comments };
  const input = commented(rows.input, comments);
  return input && { ...rows, input };
}

function named(flow: Flow, node: PipelineNode, task: TaskBuilder): Flow {
  const withComment = node.comment.length ? commented(flow.rows, node.comment) : flow.rows;
  const rows = task.define(
    node.variable ?? node.name,
    withComment ?? flow.rows,
    ...(withComment ? [] : node.comment),
  );
  if (node.variable && rows.type === "identifier") task.scriptNames.add(rows.name);
  return { ...flow, rows };
}

/** Flux takes what follows an `@` in a property's name for a package, and silently uses the rest. */
function refuseAtSigns(statements: readonly Statement[], node: PipelineNode): void {
  const names = statements
    .flatMap((statement) => ("value" in statement ? descendantsOf(statement.value) : []))
    .flatMap((expr) =>
      expr.type === "member"
        ? [expr.name]
        : expr.type === "record"
          ? expr.properties.map(({ key }) => key)
          : [],
    );
  const name = names.find((each) => each.includes("@"));
  if (name !== undefined) throw new Refusal(atSignName(node.span, name));
}

export function assembleTask(plan: TaskPlan, suffix: string, options: AssemblyOptions): TranslatedTask {
  const { pipeline, script, report } = options;
  const { interval, cron, sinks } = plan;
  const task = new TaskBuilder(pipeline, script, cron?.gap.longest ?? interval, report);
  const needed = new Set(sinks.flatMap(({ node }) => [...ancestry(node)]));
  const planOptions = {
    ...options,
    task,
    interval,
    nodes: pipeline.nodes.filter((node) => needed.has(node)),
  };

  const flows = new Map<Instance, Flow>();
  const shown: Statement[] = [];
  const idle: Statement[] = [];
  for (const instance of planInstances(sinks, planOptions)) {
    const { node, range } = instance;
    const context: Context = { ...planningOf(instance, planOptions), node, range, needs: needsOf(instance) };
    const inputs = instance.inputs.map(({ instance, stamps }) =>
      stamps ? stampedIn(flows.get(instance)!, stamps) : flows.get(instance)!,
    );
    const known = task.body.length;
    const flow = named(translatorOf(node).translate(node, inputs as [Flow], context), node, task);
    refuseAtSigns(task.body.slice(known), node);
    flows.set(instance, { ...flow, finite: keepsFinite(node, inputs) });
    if (instance.roles.size === 0) continue;
    const value = pipe(flow.rows, call("yield", { name: str(node.name) }));
    (instance.roles.has("shows") ? shown : idle).push({ type: "expression", value });
  }

  const delivery = deliveryOf(task.tellings, task.delivering);
  task.keepsState ||= delivery.keepsState;
  const effects = [...delivery.ending(task.saves), ...shown];
  // InfluxDB fails a run that has no result.
  const ending = effects.length ? effects : idle;
  const leftOut = options.leftOut.map((text): Statement => ({ type: "comment", comments: [text] }));
  const schedule = record({
    name: str(suffix ? `${script.id}-${suffix}` : script.id),
    ...(cron ? { cron: str(cron.cron) } : { every: duration(interval) }),
    offset: duration(script.estate.settings.offset + (plan.late ? INHIBITION_WAIT : 0n)),
  });
  const option: Statement = { type: "option", target: id("task"), value: schedule };
  const file = {
    header: pipeline.comment,
    settings: [option, ...task.settings(), ...delivery.settings],
    body: [...task.body, ...ending, ...leftOut],
    supplied: task.supplied,
  };
  return {
    suffix,
    schedule: cron ? { cron: cron.cron } : { every: interval },
    file: tidied(file, task.scriptNames, (wanted) => task.name(wanted)),
    reads: [...task.reads],
    writes: [...task.writes],
    keepsState: task.keepsState,
    secrets: delivery.secrets,
    formerSecrets: delivery.formerSecrets,
  };
}
