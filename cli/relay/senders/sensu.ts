import * as z from "zod";
import { converse } from "../network.ts";
import { goJson, parsedBody } from "../parcels.ts";
import { refused, type SenderFactory, TAKEN } from "../sender.ts";

const STATUSES = { OK: 0, INFO: 0, WARNING: 1, CRITICAL: 2 };

const RESULT = z.strictObject({
  id: z.string(),
  message: z.string(),
  source: z.string(),
  level: z.enum(["OK", "INFO", "WARNING", "CRITICAL"]),
});

/** A check result for the socket of a Sensu 1 client. */
export const sensu: SenderFactory<"sensu"> = (destination, { credentials, timeoutMs }) => ({
  async send({ body }) {
    const { id, message, source, level } = parsedBody(body, RESULT);
    if (!/^[\w.-]+$/.test(id))
      return refused("Sensu takes only letters, digits, dots, hyphens and underscores in an alert's id");
    const service = credentials.service("sensu", destination.service);
    if (!service.addr) throw new Error("the address in [sensu] is not known: give --kapacitor-conf");
    const handlers = destination.handlers.length ? destination.handlers : service.handlers;
    const own = {
      name: id,
      source: source || service.source,
      output: message,
      status: STATUSES[level],
      handlers: handlers.length ? handlers : null,
    };
    const members = new Map<string, unknown>([
      ...Object.entries(destination.metadata).map(
        ([name, json]) => [name, JSON.parse(credentials.spell(json))] as const,
      ),
      ...Object.entries(own),
    ]);
    const sorted = [...members.keys()].sort().map((name) => `${goJson(name)}:${goJson(members.get(name))}`);
    const reply = await converse(service.addr, `{${sorted}}\n`, timeoutMs, (text) =>
      ["ok", "invalid"].includes(text),
    );
    if (!reply) throw new Error("the connection was closed without an answer");
    return reply === "ok" ? TAKEN : refused(reply);
  },
  sample: ({ id, message }) => ({
    address: "",
    body: JSON.stringify({ id, message, source: "", level: "INFO" }),
  }),
});
