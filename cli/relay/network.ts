/** What several senders need to dial. */
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import type { TlsFiles } from "../../src/delivery/relay-destination.ts";
import { causeOf } from "../errors.ts";
import { MOST_REPLY_BYTES } from "./sender.ts";

/** Go's form: `host:port`, `[::1]:port`, or `:port` for this machine. */
export function hostAndPort(address: string): { host: string; port: number } {
  const [, inBrackets, name, port] = /^(?:\[(.*)\]|([^:]*)):(\d+)$/.exec(address) ?? [];
  if (!port) throw new Error(`"${address}" is not an address such as host:1234`);
  return { host: inBrackets || name || "localhost", port: Number(port) };
}

function pem(path: string): Buffer | undefined {
  try {
    return path ? readFileSync(path) : undefined;
  } catch (error) {
    throw new Error(`cannot read ${path}: ${causeOf(error)}`, { cause: error });
  }
}

/** Read for each connection, so that a renewed certificate needs no restart. */
export const tlsOptions = (
  files: TlsFiles,
): { ca?: Buffer; cert?: Buffer; key?: Buffer; rejectUnauthorized: boolean } => ({
  ca: pem(files["ssl-ca"]),
  cert: pem(files["ssl-cert"]),
  key: pem(files["ssl-key"]),
  rejectUnauthorized: !files["insecure-skip-verify"],
});

export const noAnswerWithin = (milliseconds: number): Error =>
  new Error(`no answer within ${milliseconds / 1000}s`);

/**
 * Writes `text` on a connection of its own. With `isWhole`, it gives what the listener replies until that holds or the
 * listener closes. Without, it ends the connection and gives the listener a moment to do the same, which keeps events in order.
 */
export function converse(
  address: string,
  text: string,
  timeoutMs: number,
  isWhole?: (reply: string) => boolean,
): Promise<string> {
  const LINGER_MS = 250;
  return new Promise((resolve, reject) => {
    let reply = "";
    const socket = connect(hostAndPort(address));
    let timer = setTimeout(() => socket.destroy(noAnswerWithin(timeoutMs)), timeoutMs);
    socket.setEncoding("utf8").on("error", reject);
    socket.on("data", (chunk: string) => {
      reply = (reply + chunk).slice(0, MOST_REPLY_BYTES);
      if (isWhole?.(reply)) socket.destroy();
    });
    socket.on("finish", () => {
      clearTimeout(timer);
      timer = setTimeout(() => socket.destroy(), LINGER_MS);
    });
    socket.on("close", () => {
      clearTimeout(timer);
      resolve(reply);
    });
    if (isWhole) socket.write(text);
    else socket.end(text);
  });
}
