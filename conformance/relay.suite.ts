/** What arrives at real receivers from a real Kapacitor, and from tasks on a real InfluxDB through the relay. */
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:https";
import type { AddressInfo } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { at, timeAt } from "../test/handlers/estate.ts";
import {
  CASES,
  DATA,
  EVENTS,
  type Receivers,
  recorded,
  RECORDING_FILE,
  startReceivers,
} from "../test/relay/cases.ts";
import { PATIENCE, relayEstate } from "../test/relay/estate.ts";
import { testFaults } from "../test/relay/faults.ts";
import { type Influxd, startInfluxd } from "./support/influxd.ts";
import { type Kafka, KAFKA_HOME, KAFKA_PASSWORD, startKafka } from "./support/kafka.ts";
import { startKapacitord } from "./support/kapacitord.ts";
import { RECORDING } from "./support/recording-mode.ts";
import { relayInflux } from "./support/relay.ts";

const folder = mkdtempSync(join(tmpdir(), "tick2flux-"));
let receivers: Receivers;
let influxd: Influxd;

beforeAll(async () => {
  [receivers, influxd] = await Promise.all([startReceivers(folder), startInfluxd()]);
});
afterAll(async () => {
  await Promise.all([receivers.stop(), influxd.stop()]);
  rmSync(folder, { recursive: true });
});
beforeEach(() => receivers.clear());

const newInflux = async () => relayInflux(await influxd.newOrganization(), timeAt);

async function throughRelay(script: string, conf: string, data = DATA): Promise<void> {
  const estate = await relayEstate(await newInflux(), { "cpu.tick": script, "kapacitor.conf": conf });
  expect(estate.report.scripts).toMatchObject([{ verdict: "exact" }]);
  await estate.store(data);
  const { status, output } = await estate.once();
  expect(status, output).toBe(0);
}

async function throughKapacitor(script: string, conf: string, data = DATA): Promise<void> {
  const kapacitor = await startKapacitord(conf);
  onTestFinished(kapacitor.stop);
  await kapacitor.define("cpu", script);
  await kapacitor.write(data);
}

/** What arrives from Kapacitor, and then from the relay. `got` is emptied in between. */
async function expectSame(
  script: string,
  conf: string,
  got: () => unknown[],
  clear: () => void,
): Promise<void> {
  await throughKapacitor(script, conf);
  await expect.poll(got, PATIENCE).toHaveLength(EVENTS);
  const expected = [...got()];
  clear();
  await throughRelay(script, conf);
  expect(got()).toEqual(expected);
}

test("the recording is what Kapacitor sends", async () => {
  const kapacitor = await startKapacitord(receivers.conf);
  onTestFinished(kapacitor.stop);
  const sent: Record<string, unknown[]> = {};
  for (const [name, handler] of Object.entries(CASES)) {
    await kapacitor.define(name, receivers.scriptOf(handler));
    await kapacitor.write(DATA);
    await expect.poll(receivers.arrived, { ...PATIENCE, message: name }).toHaveLength(EVENTS);
    await kapacitor.api("DELETE", `/tasks/${name}`);
    sent[name] = receivers.arrived();
    receivers.clear();
  }
  const lines = Object.entries(sent).map(
    ([name, items]) => `"${name}": [\n${items.map((each) => JSON.stringify(each)).join(",\n")}\n]`,
  );
  if (RECORDING) writeFileSync(RECORDING_FILE, `{\n${lines.join(",\n")}\n}\n`);
  expect(sent).toEqual(recorded());
});

test.each(Object.entries(CASES))("%s arrives the same through the relay", async (name, handler) => {
  await throughRelay(receivers.scriptOf(handler), receivers.conf);
  await expect.poll(receivers.arrived).toEqual(recorded()[name]);
});

test("a global [smtp] mails an alert that names no handler", async () => {
  const conf = receivers.conf.replace("[smtp]", "[smtp]\nglobal = true");
  await expectSame(receivers.scriptOf(""), conf, receivers.arrived, receivers.clear);
});

test("Slack behind a private authority, which asks for a client certificate", async () => {
  const [cert, key] = [join(folder, "cert.pem"), join(folder, "key.pem")];
  const request = "req -x509 -newkey rsa:2048 -nodes -subj /CN=alerts -addext subjectAltName=IP:127.0.0.1";
  execFileSync("openssl", [...request.split(" "), "-out", cert, "-keyout", key], { stdio: "ignore" });
  const tls = { ca: readFileSync(cert), cert: readFileSync(cert), key: readFileSync(key), requestCert: true };
  const got: unknown[] = [];
  const server = createServer(tls, async (request, response) => {
    got.push([request.url, request.headers["content-type"], await json(request)]);
    response.end("ok");
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  const conf = `[[slack]]
    enabled = true
    default = true
    url = "https://127.0.0.1:${(server.address() as AddressInfo).port}/hook"
    channel = "#ops"
    ssl-ca = "${cert}"
    ssl-cert = "${cert}"
    ssl-key = "${key}"`;
  await expectSame(
    receivers.scriptOf(".slack()"),
    conf,
    () => got,
    () => got.splice(0),
  );
});

describe.skipIf(!KAFKA_HOME)("Kafka", () => {
  let kafka: Kafka;
  beforeAll(async () => void (kafka = await startKafka()));
  afterAll(() => kafka?.stop());

  const hosts = ["a", "web1", "web22", "db-333", "cache.é", "worker-10", "worker-11", "worker-12"];
  const data = [95, 10]
    .flatMap((used, round) =>
      hosts.map((host, index) => `cpu,host=${host} used=${used} ${at(1 + round * 10 + index)}`),
    )
    .join("\n");

  test.each([
    ["default", ".cluster('plain')"],
    ["murmur2", ".cluster('plain').partitionHashAlgorithm('murmur2')"],
    ["murmur3", ".cluster('plain').partitionHashAlgorithm('murmur3')"],
    ["fnv", ".cluster('plain').partitionHashAlgorithm('fnv-1a')"],
    ["unpartitioned", ".cluster('plain').disablePartitionById()"],
    ["template", ".cluster('signed').template('{{ .ID }} <{{ .Level }}> was {{ .PreviousLevel }}\n')"],
  ])("%s gives the same records on the same partitions", async (name, properties) => {
    const conf = `[[kafka]]
      enabled = true
      id = "plain"
      brokers = ["${kafka.plain}"]
      [[kafka]]
      enabled = true
      id = "signed"
      brokers = ["${kafka.signedIn}"]
      sasl-mechanism = "SCRAM-SHA-512"
      sasl-username = "kapacitor"
      sasl-password = "${KAFKA_PASSWORD}"`;
    const script = (topic: string) => receivers.scriptOf(`.kafka().kafkaTopic('${topic}')${properties}`);
    // Kapacitor's client can reorder records while a new topic has no leader yet.
    await kafka.createTopic(`${name}-kapacitor`);
    await throughRelay(script(`${name}-relay`), conf, data);
    await throughKapacitor(script(`${name}-kapacitor`), conf, data);
    const records = (sender: string) => kafka.records(`${name}-${sender}`, 2 * hosts.length);
    expect(await records("relay")).toEqual(await records("kapacitor"));
  });
});

describe("faults", () => testFaults(newInflux));
