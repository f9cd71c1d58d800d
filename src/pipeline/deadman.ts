/** `stats`, and the `stats|derivative|alert` that a `deadman` stands for. */
import { Refusal, type Span } from "../diagnostics/diagnostic.ts";
import { badNode } from "../diagnostics/kinds/pipeline.ts";
import { formatGoDuration } from "../parse/duration.ts";
import type { Expression } from "../parse/expression.ts";
import { type Draft, type Graph, specOf } from "./draft.ts";
import type { DeadmanSettings } from "./options.ts";
import { DURATION, FLOAT, LAMBDA, type Signature } from "./table/property.ts";
import type { Value } from "./value.ts";

export const DEADMAN: Signature = { parameters: [FLOAT, DURATION], rest: LAMBDA };

export function addStats(graph: Graph, observed: Draft, args: readonly Value[], span: Span): Draft {
  if (specOf(observed.kind).provides === "nothing")
    throw new Refusal(badNode(span, `\`${observed.kind}\` passes nothing on, so there is nothing to count.`));
  const stats = graph.add("stats", [], args, span);
  stats.observed = observed;
  if (observed.children.length === 0) graph.add("noop", [observed], [], span);
  return stats;
}

export function addDeadman(
  graph: Graph,
  observed: Draft,
  args: readonly Value[],
  span: Span,
  settings: DeadmanSettings,
): Draft {
  const [limit, every, ...lambdas] = args as [Value, Value, ...Value[]];
  const deadman = { observed, interval: DURATION.read(every) };
  const text = (value: string): Value => ({ kind: "string", value, span });
  const preset = (draft: Draft, values: Record<string, Value[]>): Draft => {
    draft.presets.push(...Object.entries(values).map(([name, args]) => ({ name, args, span })));
    draft.deadman = deadman;
    return draft;
  };

  const literal: Expression = { kind: "float", value: FLOAT.read(limit), span };
  const right: Expression = limit.variable
    ? { kind: "variable", name: limit.variable, value: literal, span }
    : literal;
  const body = lambdas
    .map(LAMBDA.read)
    .reduce<Expression>((left, { body }) => ({ kind: "binary", operator: "AND", left, right: body, span }), {
      kind: "binary",
      operator: "<=",
      left: { kind: "reference", name: "emitted", span },
      right,
      span,
    });
  const stats = preset(addStats(graph, observed, [every], span), { align: [] });
  const rate = preset(graph.add("derivative", [stats], [text("emitted")], span), {
    nonNegative: [],
    unit: [every],
  });
  return preset(graph.add("alert", [rate], [], span), {
    crit: [{ kind: "lambda", body, span }],
    id: [text(settings.id.replace("NODE_NAME", observed.name))],
    message: [text(settings.message.replace("INTERVAL", formatGoDuration(deadman.interval)))],
  });
}
