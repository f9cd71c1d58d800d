import type { Destination, DestinationKind } from "../../../src/delivery/relay-destination.ts";
import type { Sender, SenderFactory, Surroundings } from "../sender.ts";

/** A library is loaded only if a destination needs it. */
const SENDERS: { [Kind in DestinationKind]: () => Promise<SenderFactory<Kind>> } = {
  exec: async () => (await import("./exec.ts")).exec,
  http: async () => (await import("./http.ts")).http,
  kafka: async () => (await import("./kafka.ts")).kafka,
  log: async () => (await import("./log.ts")).log,
  mqtt: async () => (await import("./mqtt.ts")).mqtt,
  sensu: async () => (await import("./sensu.ts")).sensu,
  smtp: async () => (await import("./smtp.ts")).smtp,
  snmptrap: async () => (await import("./snmptrap.ts")).snmptrap,
  tcp: async () => (await import("./tcp.ts")).tcp,
};

/** Kafka's client is optional. Its events wait for it, and the other destinations are served meanwhile. */
const WITHOUT_KAFKA: Sender = {
  send: () =>
    Promise.reject(new Error("install @platformatic/kafka@1 beside tick2flux, and start the relay again")),
  sample: () => ({ address: "", body: "" }),
};

export async function senderFor(destination: Destination, surroundings: Surroundings): Promise<Sender> {
  try {
    const factory = (await SENDERS[destination.kind]()) as SenderFactory<DestinationKind>;
    return factory(destination, surroundings);
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code?.endsWith("MODULE_NOT_FOUND");
    if (destination.kind === "kafka" && isMissing) return WITHOUT_KAFKA;
    throw error;
  }
}
