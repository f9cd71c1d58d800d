import { once } from "node:events";
import { createServer, type Server } from "node:http";
import { causeOf, CommandError } from "../errors.ts";

/** Answers any request on loopback with 200 or 503. */
export async function listenForHealthChecks(port: number, isWell: () => boolean): Promise<Server> {
  const server = createServer((_request, response) =>
    response
      .writeHead(isWell() ? 200 : 503, { Connection: "close", "Content-Type": "text/plain" })
      .end(isWell() ? "ok\n" : "InfluxDB does not answer\n"),
  );
  await once(server.listen(port, "127.0.0.1"), "listening").catch((error) => {
    throw new CommandError(`Cannot listen on 127.0.0.1:${port}: ${causeOf(error)}.`);
  });
  return server;
}
