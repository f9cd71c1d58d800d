/** The couriers that a script's events pass. Each is the same whichever script asks for it. */
import { Refusal, type Report } from "../diagnostics/diagnostic.ts";
import type { Script } from "../estate/estate.ts";
import { callOf, type Pipeline, type PipelineNode } from "../pipeline/graph.ts";
import { isInline, publishedTopic, queueOf, type Recipient, recipientsOf } from "./recipients.ts";
import { type Courier, endpointCourier } from "./courier.ts";
import { topicCourier } from "./topic-couriers.ts";

const isSender = (node: PipelineNode) => node.kind === "alert" || node.kind === "httpPost";

/** A node that is refused has been reported, and is in no task. */
function unrefused(find: () => Recipient[]): Recipient[] {
  try {
    return find();
  } catch (error) {
    if (error instanceof Refusal) return [];
    throw error;
  }
}

/**
 * For each handler's name in version 0.1, the outbox that takes the requests which it left waiting.
 * Only a task with several endpoints left any.
 */
export function takenOverBy({ nodes }: Pipeline, script: Script): Record<string, string> {
  const senders = nodes.filter(isSender);
  const recipients = senders.flatMap((node) => unrefused(() => recipientsOf(node, script)));
  const publishes = senders.some(
    (node) => node.kind === "alert" && publishedTopic(node, script) !== undefined,
  );
  if (new Set(recipients.map(({ endpoint }) => endpoint.name)).size < 2 && !publishes) return {};
  return Object.fromEntries(
    recipients.map(({ formerName, endpoint }) => [formerName, queueOf(endpoint, script)]),
  );
}

/** Those for which the script's own tasks store requests. The others are behind them. */
export function couriersOf({ nodes }: Pipeline, script: Script, report: Report): Courier[] {
  const { estate } = script;
  return nodes.filter(isSender).flatMap((node) => {
    const own = unrefused(() => recipientsOf(node, script)).filter(
      ({ endpoint }) => !isInline(endpoint, estate),
    );
    const topic = node.kind === "alert" ? publishedTopic(node, script) : undefined;
    const span = callOf(node, "topic")?.span ?? node.span;
    return [
      ...own.map((each) => endpointCourier(each, estate)),
      ...(topic === undefined ? [] : [topicCourier(topic, { estate, span, report })]),
    ];
  });
}
