import { type IncomingMessage, request as plainRequest } from "node:http";
import { request as secureRequest } from "node:https";
import { varies } from "../../../src/delivery/relay-destination.ts";
import { agentFor } from "../../proxy.ts";
import { noAnswerWithin, tlsOptions } from "../network.ts";
import { type Answer, Forged, MOST_REPLY_BYTES, type SenderFactory } from "../sender.ts";

function retryAfterMs({ headers }: IncomingMessage): number | undefined {
  const given = headers["retry-after"] ?? "";
  const wait = /^\d+(\.\d+)?$/.test(given) ? Number(given) * 1000 : Date.parse(given) - Date.now();
  return wait > 0 ? wait : undefined;
}

/** Only the start of a reply is read. */
function answerOf(response: IncomingMessage): Promise<Answer> {
  return new Promise((resolve) => {
    let reply = "";
    response.setEncoding("utf8").on("data", (chunk: string) => {
      reply += chunk;
      if (reply.length > MOST_REPLY_BYTES) response.destroy();
    });
    response.on("error", () => {});
    response.on("close", () =>
      resolve({ status: response.statusCode ?? 0, reply, retryAfterMs: retryAfterMs(response) }),
    );
  });
}

/** Follows no redirect, since that would dial a host which the tasks' folder does not name. */
export const http: SenderFactory<"http"> = (destination, { credentials, timeoutMs: usualTimeoutMs }) => {
  /** An event may choose the rest of a URL, and never its host or a path outside the fixed one. */
  function urlFor(address: string): URL {
    const [fixed = ""] = credentials.spell(destination.url, "\0").split("\0");
    if (!URL.canParse(fixed)) throw new Error("its URL is not valid");
    const base = new URL(fixed);
    if (!varies(destination.url)) return base;
    const url = address.startsWith(fixed) && URL.canParse(address) ? new URL(address) : undefined;
    if (url?.origin === base.origin && url.pathname.startsWith(base.pathname)) return url;
    throw new Forged("it names another URL");
  }

  return {
    async send({ address, body, timeoutMs = usualTimeoutMs }) {
      const url = urlFor(address);
      const headers = Object.entries(destination.headers).map(([name, value]) => [
        name,
        credentials.spell(value),
      ]);
      const options = { method: "POST", headers: Object.fromEntries(headers), agent: agentFor(url) ?? false };
      const request =
        url.protocol === "https:"
          ? secureRequest(url, { ...options, ...tlsOptions(destination.tls) })
          : plainRequest(url, options);
      const timer = setTimeout(() => request.destroy(noAnswerWithin(timeoutMs)), timeoutMs);
      return new Promise<Answer>((resolve, reject) =>
        request
          .on("response", (response) => resolve(answerOf(response)))
          .on("error", reject)
          .end(body),
      ).finally(() => clearTimeout(timer));
    },
    // Slack and Teams show `text`, and Discord `content`.
    sample: ({ id, message, json }) => ({
      address: credentials.spell(destination.url, id),
      body: JSON.stringify({ ...JSON.parse(json), text: message, content: message }),
    }),
  };
};
