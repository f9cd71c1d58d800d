/** Real receivers on loopback for each of the relay's protocols. Each keeps what it gets, in the order of arrival. */
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import { pipeline } from "node:stream";
import { text } from "node:stream/consumers";
import { Aedes } from "aedes";
import { SMTPServer, type SMTPServerOptions } from "smtp-server";

export interface Listener<Item> {
  readonly port: number;
  readonly got: Item[];
  stop(): Promise<void>;
}

async function listening<Item>(server: Server, got: Item[], port = 0): Promise<Listener<Item>> {
  await once(server.listen(port, "127.0.0.1"), "listening");
  return { port: (server.address() as AddressInfo).port, got, stop: async () => void server.close() };
}

/** A port on which nothing listens. */
export async function closedPort(): Promise<number> {
  const { port, stop } = await listening(createServer(), []);
  await stop();
  return port;
}

/** The bytes of each connection. With a `reply`, it answers the first line and closes, as Sensu's client does. */
export function startSocket(reply?: string, port = 0): Promise<Listener<string>> {
  const got: string[] = [];
  const server = createServer((socket) => {
    let bytes = "";
    socket.setEncoding("utf8").on("error", () => {});
    socket.on("data", (chunk) => {
      bytes += chunk;
      if (reply === undefined || !bytes.endsWith("\n")) return;
      got.push(bytes);
      socket.end(reply);
    });
    if (reply === undefined) socket.on("end", () => got.push(bytes));
  });
  return listening(server, got, port);
}

export interface Mail {
  readonly user: string | undefined;
  readonly secure: boolean;
  readonly from: string;
  readonly to: string[];
  /** Decoded, by names in lower case. */
  readonly headers: Record<string, string>;
  readonly body: string;
}

const unquoted = (quoted: string): string =>
  quoted
    .replace(/=\r\n/g, "")
    .replace(/=([0-9A-F]{2})/g, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
const utf8 = (bytes: string): string => Buffer.from(bytes, "latin1").toString();

const decodedHeader = (value: string): string =>
  utf8(
    value.replace(/=\?UTF-8\?([bq])\?(.*?)\?=(?:\s+(?==\?))?/gi, (_, encoding: string, word: string) =>
      /b/i.test(encoding) ? atob(word) : unquoted(word.replaceAll("_", " ")),
    ),
  );

function contentOf(raw: string): Pick<Mail, "headers" | "body"> {
  const end = raw.indexOf("\r\n\r\n");
  const lines = raw
    .slice(0, end)
    .replace(/\r\n(?=[ \t])/g, "")
    .split(/\r?\n/);
  const headers = Object.fromEntries(
    lines.map((line) => [line.split(":")[0]!.toLowerCase(), decodedHeader(line.replace(/^[^:]*: ?/, ""))]),
  );
  const body = raw.slice(end + 4);
  const isQuoted = headers["content-transfer-encoding"] === "quoted-printable";
  return { headers, body: (isQuoted ? utf8(unquoted(body)) : body).replace(/\r\n$/, "") };
}

export const MAIL_PASSWORD = "mail-s3cret";

/** `beforeAnswer` runs once a mail is kept, and may delay the answer or throw a refusal. */
export async function startMailServer(
  options: SMTPServerOptions & { port?: number; beforeAnswer?: (mail: Mail) => unknown } = {},
): Promise<Listener<Mail>> {
  const got: Mail[] = [];
  const server = new SMTPServer({
    authOptional: true,
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth: ({ username, password }, _session, done) =>
      password === MAIL_PASSWORD ? done(null, { user: username }) : done(new Error(`${password} is wrong`)),
    async onData(stream, { envelope, user, secure }, done) {
      const from = envelope.mailFrom ? envelope.mailFrom.address : "";
      const to = envelope.rcptTo.map(({ address }) => address);
      const mail = {
        user: user ? String(user) : undefined,
        secure,
        from,
        to,
        ...contentOf(await text(stream)),
      };
      got.push(mail);
      Promise.resolve()
        .then(() => options.beforeAnswer?.(mail))
        .then(() => done(), done);
    },
    ...options,
  });
  server.on("error", () => {});
  const { port } = await listening(server.server, got, options.port);
  return { port, got, stop: () => new Promise((resolve) => server.close(() => resolve())) };
}

export interface Published {
  readonly client: string;
  readonly topic: string;
  readonly payload: string;
  readonly qos: number;
  readonly retain: boolean;
}

export const BROKER_PASSWORD = "broker-s3cret";

export async function startBroker(): Promise<Listener<Published>> {
  const got: Published[] = [];
  const broker = await Aedes.createBroker({
    authenticate: (_client, user, password, done) =>
      done(null, !user || String(password) === BROKER_PASSWORD),
    authorizePublish(client, { topic, payload, qos, retain }, done) {
      got.push({ client: client?.id ?? "", topic, payload: String(payload), qos, retain });
      done(null);
    },
  });
  const listener = await listening(createServer(broker.handle), got);
  return {
    ...listener,
    stop: () => new Promise<void>((resolve) => broker.close(resolve)).then(listener.stop),
  };
}

/** BER as nested lists: each value is its tag and then its members, or its bytes in hex. */
function elementsOf(bytes: Buffer): unknown[][] {
  if (!bytes.length) return [];
  const [tag = 0, size = 0] = bytes;
  const start = size < 0x80 ? 2 : 2 + size - 0x80;
  const end = start + (size < 0x80 ? size : bytes.readUIntBE(2, size - 0x80));
  const content = bytes.subarray(start, end);
  return [
    [tag, ...(tag & 0x20 ? elementsOf(content) : [content.toString("hex")])],
    ...elementsOf(bytes.subarray(end)),
  ];
}

/** Each trap without its request id, which is random. */
export async function startTrapReceiver(): Promise<Listener<string>> {
  const got: string[] = [];
  const socket = createSocket("udp4", (datagram) => {
    const [, version, community, pdu] = elementsOf(datagram)[0] as unknown[][];
    got.push(JSON.stringify([version, community, pdu?.toSpliced(1, 1)]));
  });
  await once(socket.bind(0, "127.0.0.1"), "listening");
  return { port: socket.address().port, got, stop: async () => void socket.close() };
}

/** Passes connections on to a port, or drops them as a server that restarts does. */
export async function startPassage(to: number) {
  const sockets = new Set<Socket>();
  let isOpen = true;
  const server = createServer((near) => {
    if (!isOpen) return near.destroy();
    sockets.add(near);
    pipeline(near, connect(to, "127.0.0.1"), near, () => sockets.delete(near));
  });
  const { port, stop } = await listening(server, []);
  function setOpen(open: boolean): void {
    isOpen = open;
    for (const socket of sockets) socket.destroy();
  }
  return { port, setOpen, stop: () => (setOpen(false), stop()) };
}
