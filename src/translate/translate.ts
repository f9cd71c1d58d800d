/** A script's graph to operators. A node that cannot be converted gives one that says why. */
import { Refusal } from "../diagnostics/diagnostic.ts";
import { notConverted } from "../diagnostics/kinds/nodes.ts";
import { measurementsRead } from "../estate/survey-reads.ts";
import { offsetOf } from "../estate/survey.ts";
import type { NodeKind, PipelineNode } from "../pipeline/graph.ts";
import type { Operation, Operator, Output, Role } from "../plan/operators.ts";
import type { Translation } from "../plan/tasks.ts";
import type { Surroundings } from "./node.ts";
import { inputsOf, translatorOf } from "./nodes/index.ts";
import { Properties } from "./properties.ts";
import { remarkOn } from "./remarks.ts";

function operatorsOf(
  node: PipelineNode,
  inputs: readonly Operation[],
  surroundings: Surroundings,
): Operator[] {
  const props = new Properties<NodeKind>(node);
  try {
    if (node.parents.some((parent) => parent.kind === "query" && parent.props.query.into))
      throw new Refusal(notConverted(node.span, "The count that a query with `INTO` returns"));
    const operators = [translatorOf(node).translate({ ...surroundings, node, props, inputs })].flat();
    remarkOn(node, operators, surroundings.report);
    for (const { name, span } of props.unread()) surroundings.report(notConverted(span, `\`.${name}()\``));
    return operators;
  } catch (error) {
    if (error instanceof Refusal) return [{ kind: "refuse", diagnostic: error.diagnostic }];
    throw error;
  }
}

/** A script that sends and writes nothing still shows where its branches end. */
function rolesOf({ pipeline: { nodes }, script }: Surroundings): { node: PipelineNode; role: Role }[] {
  const acting = nodes.flatMap((node) =>
    (translatorOf(node).roles?.(node, script) ?? []).map((role) => ({ node, role })),
  );
  const ends = nodes.slice(1).filter((node) => !node.children.length);
  return acting.length ? acting : ends.map((node) => ({ node, role: "shows" }));
}

export function translate(surroundings: Surroundings): Translation {
  const { pipeline, script } = surroundings;
  const operations: Operation[] = [];
  const lastOf = new Map<PipelineNode, Operation>();
  const isObserved = new Set(pipeline.nodes.flatMap((node) => (node.kind === "stats" ? node.observed : [])));

  for (const node of pipeline.nodes) {
    if (!node.parents.length && node.kind !== "stats" && !isObserved.has(node)) continue;
    let inputs = inputsOf(node).map((input) => lastOf.get(input)!);
    operatorsOf(node, inputs, surroundings).forEach((operator, index, { length }) => {
      const variable = index === length - 1 ? node.variable : undefined;
      const origin = {
        name: node.stableName,
        span: node.span,
        variable,
        comment: index === 0 ? node.comment : [],
      };
      inputs = [{ operator, node: origin, takes: node.wants, inputs }];
      operations.push(inputs[0]!);
    });
    lastOf.set(node, inputs[0]!);
  }

  // A task's part is a stored name, and was given by Kapacitor's name for the node.
  const outputs = rolesOf(surroundings).map(({ node, role }): Output => ({
    operation: lastOf.get(node)!,
    role,
    part: role === "inhibits" ? `${node.name}-inhibits` : node.name,
  }));
  const offset = offsetOf(script, measurementsRead(pipeline, script.estate));
  return { operations, outputs, variables: pipeline.variables, offset };
}
