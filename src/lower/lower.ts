/** A plan to the Flux tree of its task, a step at a time in the script's order. */
import { deliveryOf } from "../delivery/index.ts";
import { Refusal, type Report } from "../diagnostics/diagnostic.ts";
import { atSignName } from "../diagnostics/kinds/nodes.ts";
import type { Script } from "../estate/estate.ts";
import { lib } from "../expressions/steps.ts";
import { assign, call, id, pipe, str } from "../flux/build.ts";
import type { Assignment, Expr, Statement } from "../flux/tree.ts";
import { descendantsOf } from "../flux/walk.ts";
import { demandOf } from "../plan/facts/demand.ts";
import { bucketsRead, bucketsWritten } from "../plan/facts/effects.ts";
import { factsOf } from "../plan/facts/streams.ts";
import type { Origin } from "../plan/operators.ts";
import { linksOf, longestGap, type Plan, type Step } from "../plan/plan.ts";
import { Code, nameSupply } from "./code.ts";
import type { Context } from "./context.ts";
import { deferred, inlined, withoutUnused } from "./definitions.ts";
import type { Flow } from "./flow/flow.ts";
import { lowerOperator } from "./operators.ts";
import { librarySettings, taskOption, variantsOf } from "./settings.ts";
import type { LoweredTask } from "./task.ts";
import { Variables } from "./variables.ts";

export interface Surroundings {
  readonly script: Script;
  readonly report: Report;
  /** The script's opening comment. */
  readonly comment: readonly string[];
  /** Comments on the branches that are not converted. */
  readonly leftOut: readonly string[];
}

interface LoweredStep {
  readonly step: Step;
  readonly flow: Flow;
  readonly code: Code;
}

/** Puts a comment above the first call that is made of a named stream, or else above the whole definition. */
function commented(definition: Assignment, comments: readonly string[]): Assignment {
  function within(rows: Expr): Expr | undefined {
    if (rows.type !== "pipe") return undefined;
    const input = rows.input.type === "identifier" ? undefined : within(rows.input);
    return rows.input.type === "identifier" ? { ...rows, comments } : input && { ...rows, input };
  }
  const value = within(definition.value);
  return value
    ? { ...definition, value }
    : { ...definition, comments: [...comments, ...(definition.comments ?? [])] };
}

/** Flux takes what follows an `@` in a property's name for a package, and silently uses the rest. */
function refuseAtSigns(definitions: readonly Assignment[], { span }: Origin): void {
  const namesIn = (expr: Expr): string[] =>
    expr.type === "member"
      ? [expr.name]
      : expr.type === "record"
        ? expr.properties.map(({ key }) => key)
        : [];
  const names = definitions.flatMap(({ value }) => descendantsOf(value)).flatMap(namesIn);
  const name = names.find((each) => each.includes("@"));
  if (name !== undefined) throw new Refusal(atSignName(span, name));
}

function lowerSteps(plan: Plan, { script, report }: Surroundings, newCode: () => Code): LoweredStep[] {
  const [demand, facts, { inputsOf }] = [demandOf(plan), factsOf(plan), linksOf(plan)];
  const flows = new Map<number, Flow>();
  return plan.steps.map((step) => {
    const code = newCode();
    const inputs = inputsOf(step).map(({ id, timing }) => ({ ...facts.get(id)!, timing }));
    const context: Context = { ...step, plan, script, report, needs: demand.get(step.id)!, inputs, code };
    const made = lowerOperator(
      step.operator,
      step.inputs.map((id) => flows.get(id)!),
      context,
    );
    const flow = {
      ...made,
      rows: code.define(step.node.variable ?? step.node.name, made.rows),
      finite: facts.get(step.id)!.finite,
    };
    if (step.node.comment.length) code.definitions[0] = commented(code.definitions[0]!, step.node.comment);
    refuseAtSigns(code.definitions, step.node);
    flows.set(step.id, flow);
    return { step, flow, code };
  });
}

export function lower(plan: Plan, surroundings: Surroundings): LoweredTask {
  const { script, report, comment, leftOut } = surroundings;
  const name = nameSupply();
  const variables = new Variables(plan.variables, name);
  const steps = lowerSteps(plan, surroundings, () => new Code(name, variables));
  const all = <Key extends "definitions" | "saves" | "watches" | "tellings" | "supplied">(
    key: Key,
  ): Code[Key] => steps.flatMap(({ code }): unknown[] => code[key]) as Code[Key];

  // With nothing to save, the points that would have been written are shown.
  const shown = steps.filter(
    ({ step: { roles } }) => roles.has("shows") || (roles.size > 0 && !all("saves").length),
  );
  const results = shown.map(({ step, flow }): Statement => ({
    type: "expression",
    value: pipe(flow.rows, call("yield", { name: str(step.node.name) })),
  }));
  const [first, ...others] = [...all("saves"), ...shown.map(({ flow }) => flow.rows)];
  const stored = pipe(first!, ...others.map((other) => lib("alongside", { other })));
  const [watched] = plan.skipsQuietRuns ? all("watches") : [];
  const closerLook = watched && assign(name("closerLook"), stored);
  const finished = pipe(
    closerLook ? lib("unlessQuiet", { watched, fn: id(closerLook.name) }) : stored,
    lib("finish"),
  );
  const delivery = deliveryOf(all("tellings"), { script, report, interval: longestGap(plan.schedule), name });
  const body = [
    ...all("definitions"),
    ...results,
    ...(closerLook ? [closerLook] : []),
    ...delivery.ending([finished]),
    ...leftOut.map((text): Statement => ({ type: "comment", comments: [text] })),
  ];

  const scriptNames = steps.flatMap(({ step, flow: { rows } }) =>
    step.node.variable && rows.type === "identifier" ? rows.name : [],
  );
  const used = withoutUnused(variables.assignments(), body);
  const statements = inlined(used.body, new Set([...scriptNames, ...(closerLook ? [closerLook.name] : [])]));
  const { cron, interval } = plan.schedule;
  return {
    suffix: plan.part,
    schedule: cron ? { cron: cron.cron } : { every: interval },
    file: {
      header: comment,
      settings: [taskOption(plan, script), ...used.settings, ...librarySettings(plan, script)],
      body: closerLook ? deferred(statements, closerLook.name, watched, name) : statements,
      supplied: all("supplied"),
      variants: variantsOf(plan),
    },
    reads: bucketsRead(plan),
    writes: bucketsWritten(plan),
    secrets: delivery.secrets,
    formerSecrets: delivery.formerSecrets,
  };
}
