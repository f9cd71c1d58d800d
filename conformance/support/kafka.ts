/** A real Kafka broker, from the jars in `$KAFKA_HOME/libs`. It takes plain connections, and others that sign in. */
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { Admin, Consumer } from "@platformatic/kafka";
import { vi } from "vitest";
import { closedPort } from "../../test/relay/receivers.ts";

export const { KAFKA_HOME } = process.env;
export const KAFKA_PASSWORD = "kafka-s3cret";

const PARTITIONS = 7;

export interface Kafka {
  readonly plain: string;
  readonly signedIn: string;
  createTopic(topic: string): Promise<unknown>;
  /** Waits for that many records of a topic, and gives them by partition and offset. */
  records(topic: string, count: number): Promise<{ partition: number; key: string; value: string }[]>;
  stop(): Promise<void>;
}

export async function startKafka(): Promise<Kafka> {
  const folder = mkdtempSync(join(tmpdir(), "tick2flux-kafka-"));
  const [plain = "", signedIn = "", controller] = (await Promise.all([0, 1, 2].map(closedPort))).map(
    (port) => `127.0.0.1:${port}`,
  );
  const properties = join(folder, "server.properties");
  writeFileSync(
    properties,
    `process.roles=broker,controller
    node.id=1
    controller.quorum.voters=1@${controller}
    controller.listener.names=CONTROLLER
    listener.security.protocol.map=PLAINTEXT:PLAINTEXT,SASL_PLAINTEXT:SASL_PLAINTEXT,CONTROLLER:PLAINTEXT
    listeners=PLAINTEXT://${plain},SASL_PLAINTEXT://${signedIn},CONTROLLER://${controller}
    advertised.listeners=PLAINTEXT://${plain},SASL_PLAINTEXT://${signedIn}
    sasl.enabled.mechanisms=SCRAM-SHA-512
    listener.name.sasl_plaintext.scram-sha-512.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;
    num.partitions=${PARTITIONS}
    offsets.topic.replication.factor=1
    offsets.topic.num.partitions=1
    group.initial.rebalance.delay.ms=0
    log.dirs=${join(folder, "logs")}`,
  );
  const java = ["-Xmx512m", "-XX:TieredStopAtLevel=1", "-cp", join(KAFKA_HOME ?? "", "libs", "*")];
  const user = `SCRAM-SHA-512=[name=kapacitor,password=${KAFKA_PASSWORD}]`;
  const format = ["format", "-t", "AAAAAAAAAAAAAAAAAAAAAg", "-c", properties, "--add-scram", user];
  await promisify(execFile)("java", [...java, "kafka.tools.StorageTool", ...format]);
  const child = spawn("java", [...java, "kafka.Kafka", properties], { stdio: "ignore" });
  const closed = once(child, "close");
  const kill = () => child.kill("SIGKILL");
  process.once("exit", kill);

  const client = { clientId: "test", bootstrapBrokers: [plain] };
  const admin = new Admin(client);
  await vi.waitFor(() => admin.listTopics(), { timeout: 120_000, interval: 500 });

  return {
    plain,
    signedIn,
    createTopic: (topic) => admin.createTopics({ topics: [topic], partitions: PARTITIONS, replicas: 1 }),
    async records(topic, count) {
      const consumer = new Consumer({ ...client, groupId: topic, autocreateTopics: true, maxWaitTime: 200 });
      const found = [];
      const stream = await consumer.consume({ topics: [topic], mode: "earliest" });
      for await (const { partition, key, value } of stream)
        if (found.push({ partition, key: String(key), value: String(value) }) === count) break;
      await consumer.close(true);
      return found.sort((a, b) => a.partition - b.partition);
    },
    async stop() {
      await admin.close();
      process.off("exit", kill);
      kill();
      await closed;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
