import { connectAsync, type IClientPublishOptions, type MqttClient } from "mqtt";
import type { Service } from "../../../src/estate/services.ts";
import { varies } from "../../../src/delivery/relay-destination.ts";
import { noAnswerWithin, tlsOptions } from "../network.ts";
import { fits } from "../parcels.ts";
import { Forged, refused, type SenderFactory, TAKEN } from "../sender.ts";

/** A broker drops a client when another connects with its id, so all the topics of one broker share a connection. */
const connections = new Map<string, Promise<MqttClient>>();

function connectionTo(key: string, broker: Service<"mqtt">, timeoutMs: number): Promise<MqttClient> {
  const known = connections.get(key);
  if (known) return known;
  const url = broker.url.replace(/^(ssl|tls|tcps|mqtt\+ssl):/, "mqtts:").replace(/^(?!.*:\/\/)/, "tcp://");
  const options = {
    ...(/^(mqtts|wss):/.test(url) && tlsOptions(broker)),
    clientId: broker["client-id"] || broker.name || "default",
    username: broker.username || undefined,
    password: String(broker.password) || undefined,
    connectTimeout: timeoutMs,
    // The relay tries again by its own rules. The library would send old messages behind its back.
    reconnectPeriod: 0,
  };
  const connecting = connectAsync(url, options, false);
  const forget = (): void => void (connections.get(key) === connecting && connections.delete(key));
  connecting.then((client) => client.on("close", forget).on("error", () => client.end(true)), forget);
  connections.set(key, connecting);
  return connecting;
}

function publish(
  client: MqttClient,
  [topic, message]: [string, string],
  options: IClientPublishOptions,
  timeoutMs: number,
): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => (settle(noAnswerWithin(timeoutMs)), client.end(true)), timeoutMs);
    const onClose = (): void => settle(new Error("the broker closed the connection"));
    function settle(error?: Error): void {
      clearTimeout(timer);
      client.off("close", onClose);
      if (error) reject(error);
      else resolve();
    }
    client.once("close", onClose).publish(topic, message, options, (error) => settle(error));
  });
}

export const mqtt: SenderFactory<"mqtt"> = (destination, { credentials, timeoutMs }) => {
  const key = destination.service.copy;
  const options = { qos: destination.qos as 0 | 1 | 2, retain: destination.retained };
  return {
    async send({ address, body }) {
      if (varies(destination.topic) && !fits(destination.topic, address))
        throw new Forged("it names another topic");
      const topic = varies(destination.topic) ? address : credentials.spell(destination.topic);
      // A broker answers these by closing the connection, which would pass for an outage.
      if (!topic || /[+#\0]/.test(topic)) return refused(`"${topic}" is not a topic to publish to`);
      const broker = credentials.service("mqtt", destination.service);
      if (!broker.url) throw new Error("the URL in [[mqtt]] is not known: give --kapacitor-conf");
      await publish(await connectionTo(key, broker, timeoutMs), [topic, body], options, timeoutMs);
      return TAKEN;
    },
    sample: ({ id, message }) => ({ address: credentials.spell(destination.topic, id), body: message }),
    async close() {
      const connecting = connections.get(key);
      connections.delete(key);
      await connecting?.then((client) => client.endAsync()).catch(() => {});
    },
  };
};
