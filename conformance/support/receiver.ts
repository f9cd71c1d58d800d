/** An HTTP server on loopback that keeps what it is sent. */
import { once } from "node:events";
import { createServer, type IncomingHttpHeaders } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";

export interface Received {
  readonly method: string;
  /** With its query. */
  readonly path: string;
  /** Names are in lower case. */
  readonly headers: IncomingHttpHeaders;
  readonly body: string;
}

export interface Receiver {
  /** Without a final slash. */
  readonly url: string;
  /** In the order of arrival. */
  readonly requests: Received[];
  stop(): Promise<void>;
}

export interface Reply {
  readonly status: number;
  readonly headers?: Record<string, string>;
  readonly body?: string;
}

export async function startReceiver(
  answer: (request: Received) => Reply | Promise<Reply> = () => ({ status: 200 }),
  port = 0,
): Promise<Receiver> {
  const requests: Received[] = [];
  const server = createServer(async (request, response) => {
    const { method = "", url: path = "", headers } = request;
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return;
    const received = { method, path, headers, body };
    requests.push(received);
    const reply = await answer(received);
    response.writeHead(reply.status, reply.headers).end(reply.body);
  });
  await once(server.listen(port, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    async stop() {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}
