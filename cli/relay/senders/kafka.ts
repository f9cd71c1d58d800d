import { setTimeout as sleep } from "node:timers/promises";
import { ProduceAcks, Producer, type SASLOptions } from "@platformatic/kafka";
import * as z from "zod";
import { tlsOptions } from "../network.ts";
import { eventLine, parsedBody } from "../parcels.ts";
import { refused, type SenderFactory, TAKEN } from "../sender.ts";
import { HASHES } from "./kafka-partitions.ts";

const RECORD = z.strictObject({ key: z.string(), value: z.string() });

/** The broker's refusals that are about the record, and not about the cluster. */
const FINAL = ["MESSAGE_TOO_LARGE", "RECORD_LIST_TOO_LARGE", "INVALID_RECORD", "INVALID_TOPIC_EXCEPTION"];

/** The library wraps a cause in several errors that say only that something failed. */
function rootOf(error: unknown): Error & { apiId?: string } {
  const inner = error instanceof AggregateError ? error.errors[0] : (error as Error).cause;
  return inner instanceof Error ? rootOf(inner) : (error as Error);
}

/** A broker that creates a topic when it is first asked for does not know it for a moment. */
async function partitionsOf(topic: string, producer: Producer, triesLeft = 8): Promise<number> {
  try {
    return (await producer.metadata({ topics: [topic] })).topics.get(topic)?.partitionsCount || 1;
  } catch (error) {
    if (!triesLeft || !/unknown topic|leader/i.test(rootOf(error).message)) throw error;
    return sleep(250).then(() => partitionsOf(topic, producer, triesLeft - 1));
  }
}

export const kafka: SenderFactory<"kafka"> = (destination, { credentials, timeoutMs }) => {
  const { topic, partitioner, templated } = destination;
  let producer: Producer | undefined;

  function connect(): Producer {
    const cluster = credentials.service("kafka", destination.service);
    if (!cluster.brokers.length)
      throw new Error("the brokers in [[kafka]] are not known: give --kapacitor-conf");
    const mechanism = (cluster["sasl-mechanism"] || "PLAIN") as SASLOptions["mechanism"];
    const sasl = {
      mechanism,
      username: cluster["sasl-username"],
      password: String(cluster["sasl-password"]),
    };
    return new Producer({
      clientId: cluster.id || "default",
      bootstrapBrokers: [...cluster.brokers],
      ...(cluster["use-ssl"] && { tls: tlsOptions(cluster) }),
      ...(sasl.username && { sasl }),
      autocreateTopics: true,
      connectTimeout: timeoutMs,
      requestTimeout: timeoutMs,
      timeout: timeoutMs,
      retries: 0,
    });
  }

  async function close(): Promise<void> {
    const closing = producer;
    producer = undefined;
    await closing?.close().catch(() => {});
  }

  return {
    async send({ body }) {
      const record = parsedBody(body, RECORD);
      const [key, value] = [
        Buffer.from(record.key),
        Buffer.from(templated ? record.value : eventLine(record.value)),
      ];
      const hash = HASHES[partitioner];
      if (!hash) return refused(`"${partitioner}" is not a partition algorithm`);
      try {
        producer ??= connect();
        const partition = hash(key) % (await partitionsOf(topic, producer));
        await producer.send({ messages: [{ topic, key, value, partition }], acks: ProduceAcks.ALL });
        return TAKEN;
      } catch (error) {
        await close();
        const root = rootOf(error);
        if (FINAL.includes(root.apiId ?? "")) return refused(root.message);
        throw root;
      }
    },
    sample: ({ id, json }) => ({ address: "", body: JSON.stringify({ key: id, value: json }) }),
    close,
  };
};
