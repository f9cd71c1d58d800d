/** Each sender by itself, against real receivers: what it refuses, what it waits with, and what it keeps from happening. */
import { existsSync, readFileSync, renameSync, statSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { Credentials } from "../../cli/relay/credentials.ts";
import { Forged } from "../../cli/relay/sender.ts";
import { senderFor } from "../../cli/relay/senders/index.ts";
import { startReceiver } from "../../conformance/support/receiver.ts";
import type { Destination, Text } from "../../src/delivery/relay-destination.ts";
import { folderWith } from "../cli/command-line.ts";
import { closedPort, MAIL_PASSWORD, startBroker, startMailServer, startSocket } from "./receivers.ts";

const EVENT = { event: true } as const;

const eventJson = (more: object = {}): string =>
  JSON.stringify({
    data: { series: [] },
    details: "",
    duration: 0,
    id: "cpu",
    level: "CRITICAL",
    message: "hot",
    previousLevel: "OK",
    recoverable: true,
    time: "2024-01-01T00:00:00Z",
    ...more,
  });

async function sending(destination: Destination, environment: NodeJS.ProcessEnv = {}, timeoutMs = 60_000) {
  const credentials = new Credentials(environment);
  const sender = await senderFor(destination, { credentials, timeoutMs, commandTimeoutMs: timeoutMs });
  onTestFinished(() => sender.close?.());
  return (body: string, address = "") => sender.send({ body, address });
}

async function stoppedAfter<Server extends { stop(): Promise<void> }>(starting: Promise<Server>) {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}

describe("log", () => {
  test("a rotated file is made anew, with the handler's mode", async () => {
    const path = join(folderWith(), "alerts.log");
    const send = await sending({ kind: "log", path, mode: 0o400 | 0o200 | 0o100 });
    await send(eventJson({ id: "before" }));
    renameSync(path, `${path}.1`);
    await send(eventJson({ id: "after" }));
    expect([`${path}.1`, path].map((file) => JSON.parse(readFileSync(file, "utf8")).id)).toEqual([
      "before",
      "after",
    ]);
    expect(statSync(path).mode & 0o777).toBe(0o700);
  });

  test("an event is one line, whatever its text and spacing, and a long duration keeps its digits", async () => {
    const path = join(folderWith(), "alerts.log");
    const send = await sending({ kind: "log", path, mode: 0o600 });
    const message = 'a\n{"id":"other"},\r\n"\\';
    await send(
      JSON.stringify(JSON.parse(eventJson({ message })), null, 2).replace(": 0,", ": 9007199254740993,"),
    );
    const [line = "", ...rest] = readFileSync(path, "utf8").split("\n");
    expect(rest).toEqual([""]);
    expect(JSON.parse(line).message).toBe(message);
    expect(line).toContain('"duration":9007199254740993,');
  });

  test.each([`${eventJson()}\n${eventJson()}`, eventJson({ path: "/other" }), "text"])(
    "%j is forged",
    async (body) => {
      const path = join(folderWith(), "alerts.log");
      await expect((await sending({ kind: "log", path, mode: 0o600 }))(body)).rejects.toThrow(Forged);
      expect(existsSync(path)).toBe(false);
    },
  );
});

describe("exec", () => {
  const script = (source: string, ...args: Text[]): Destination => ({
    kind: "exec",
    prog: process.execPath,
    args: [["-e"], [source], ...args],
  });

  test("arguments meet no shell, a secret comes from the environment, and the relay's credentials stay behind", async () => {
    const source =
      "console.log(JSON.stringify([process.argv.slice(1), Object.keys(process.env)])); process.exit(3)";
    const environment = {
      TICK2FLUX_CPU_KEY: "k3y",
      INFLUX_TOKEN: "t",
      KAPACITOR_SMTP_PASSWORD: "p",
      TEAM: "ops",
    };
    const send = await sending(script(source, ["$TEAM; *"], ["key=", { secret: "cpu.key" }]), environment);
    expect(await send(eventJson())).toEqual({
      status: 400,
      reply: 'exit status 3: [["$TEAM; *","key=k3y"],["TEAM"]]',
    });
  });

  test("a command that hangs is killed, and is not run again", async () => {
    const send = await sending(script("setInterval(() => {}, 1000)"), {}, 200);
    expect(await send(eventJson())).toEqual({ status: 400, reply: "killed after 0.2s" });
  });

  test("only the start of its output is kept", async () => {
    const send = await sending(script("process.stdout.write('x'.repeat(2e7)); process.exitCode = 1"));
    expect((await send(eventJson())).reply).toHaveLength("exit status 1: ".length + 4096);
  });

  test("a command need not read its input", async () => {
    expect(await (await sending(script("")))(eventJson({ details: "x".repeat(1e6) }))).toEqual({
      status: 200,
    });
  });

  test("a program that is missing gives no answer, so its event waits", async () => {
    const send = await sending({ kind: "exec", prog: join(folderWith(), "none"), args: [] });
    await expect(send(eventJson())).rejects.toThrow(/ENOENT/);
  });
});

describe("mail", () => {
  const to = (port: number, more: object = {}, templates: Text[] = []): Destination => ({
    kind: "smtp",
    service: {
      copy: "",
      options: { host: "127.0.0.1", port, from: "k@example.com", "no-verify": true, ...more },
    },
    to: ["ops@example.com"],
    templates,
  });
  const mail = (more: object = {}): string => JSON.stringify({ subject: "hot", html: "<p>hot</p>", ...more });
  const refusal = (responseCode: number): Error => Object.assign(new Error("no"), { responseCode });

  test("a message with newlines adds no header, and details with a lone dot do not end the mail", async () => {
    const server = await stoppedAfter(startMailServer());
    const [subject, html] = ["hot\r\nBcc: other@example.com\n\nbody", "a\r\n.\r\nQUIT\r\nb"];
    await (
      await sending(to(server.port))
    )(mail({ subject, html }));
    expect(server.got).toMatchObject([{ to: ["ops@example.com"], headers: { subject }, body: html }]);
    expect(server.got[0]?.headers).not.toHaveProperty("bcc");
  });

  test.each(["a@example.com, b", "a@example.com\r\nBcc: b", "a@example.com b"])(
    "the tag %j adds no recipient",
    async (tag) => {
      const server = await stoppedAfter(startMailServer());
      const send = await sending(to(server.port, {}, [[EVENT, "@example.com"]]));
      expect((await send(mail({ to: [`${tag}@example.com`] }))).status).toBe(400);
      expect(server.got).toEqual([]);
    },
  );

  test("a recipient that no template gives is forged", async () => {
    const send = await sending(to(await closedPort(), {}, [[EVENT, "@example.com"]]));
    await expect(send(mail({ to: ["a@example.org"] }))).rejects.toThrow(Forged);
    await expect(send(mail({ to: ["a@example.com", "b@example.com"] }))).rejects.toThrow(Forged);
  });

  test.each([
    [451, 503],
    [554, 400],
  ])("the reply %d counts as %d, and the next mail goes out", async (code, status) => {
    const beforeAnswer = ({ body }: { body: string }) => body === "first" && Promise.reject(refusal(code));
    const send = await sending(to((await stoppedAfter(startMailServer({ beforeAnswer }))).port));
    expect((await send(mail({ html: "first" }))).status).toBe(status);
    expect((await send(mail())).status).toBe(200);
  });

  test("one unknown recipient costs the others nothing", async () => {
    const server = await stoppedAfter(
      startMailServer({ onRcptTo: ({ address }, _, done) => done(address[0] === "x" ? refusal(550) : null) }),
    );
    const answer = await (await sending(to(server.port, {}, [[EVENT]])))(mail({ to: ["x@example.com"] }));
    expect(answer).toEqual({ status: 400, reply: "sent to all but x@example.com (550 no)" });
    expect(server.got).toMatchObject([{ to: ["ops@example.com"] }]);
  });

  test("the password comes from the environment, and with a wrong one the mail waits", async () => {
    const server = await stoppedAfter(startMailServer());
    const withPassword = async (password: string) =>
      (await sending(to(server.port, { username: "k" }), { KAPACITOR_SMTP_PASSWORD: password }))(mail());
    expect((await withPassword("wrong")).status).toBe(503);
    expect((await withPassword(MAIL_PASSWORD)).status).toBe(200);
    expect(server.got).toMatchObject([{ user: "k", secure: true }]);
  });

  test("a certificate that nobody vouches for is refused", async () => {
    const server = await stoppedAfter(startMailServer());
    await expect((await sending(to(server.port, { "no-verify": false })))(mail())).rejects.toThrow(
      /certificate/,
    );
  });
});

test("a listener that is closed or silent gives no answer", async () => {
  const closed = await sending({ kind: "tcp", address: `127.0.0.1:${await closedPort()}` });
  await expect(closed(eventJson())).rejects.toThrow(/ECONNREFUSED/);
  const { port } = await stoppedAfter(startSocket());
  const service = { copy: "", options: { addr: `127.0.0.1:${port}` } };
  const silent = await sending({ kind: "sensu", service, handlers: [], metadata: {} }, {}, 100);
  await expect(silent('{"id":"a","message":"","source":"","level":"OK"}')).rejects.toThrow(
    "no answer within 0.1s",
  );
});

test("an MQTT topic must be one that the handler's template gives", async () => {
  const broker = await stoppedAfter(startBroker());
  const service = { copy: "", options: { url: `tcp://127.0.0.1:${broker.port}` } };
  const send = await sending({
    kind: "mqtt",
    service,
    topic: ["alerts/", EVENT, "/state"],
    qos: 1,
    retained: false,
  });
  await expect(send("hot", "doors/open/state")).rejects.toThrow(Forged);
  await expect(send("hot", "alerts/state")).rejects.toThrow(Forged);
  expect((await send("hot", "alerts/#/state")).status).toBe(400);
  await send("hot", "alerts/web1/state");
  expect(broker.got.map(({ topic }) => topic)).toEqual(["alerts/web1/state"]);
});

test("an event chooses the rest of a URL, and neither its host nor another path", async () => {
  const reply = { status: 429, headers: { "Retry-After": "7" }, body: "slow down" };
  const [own, other] = [await stoppedAfter(startReceiver(() => reply)), await stoppedAfter(startReceiver())];
  const tls = { "ssl-ca": "", "ssl-cert": "", "ssl-key": "", "insecure-skip-verify": false };
  const send = await sending({ kind: "http", url: [`${own.url}/alerts/`, EVENT], headers: {}, tls });
  for (const url of [`${other.url}/alerts/a`, `${own.url}/alerts/../admin`])
    await expect(send("{}", url)).rejects.toThrow(Forged);
  expect(await send("{}", `${own.url}/alerts/a`)).toEqual({
    status: 429,
    reply: "slow down",
    retryAfterMs: 7000,
  });
  expect([own, other].map(({ requests }) => requests.map(({ path }) => path))).toEqual([["/alerts/a"], []]);
});
