import type { Destination, Text } from "../../src/delivery/relay-destination.ts";

const shown = (text: Text): string =>
  text
    .map((piece) => (typeof piece === "string" ? piece : "secret" in piece ? `<${piece.secret}>` : "*"))
    .join("");

/** A destination in a few words, with no credential. */
export function describe(destination: Destination): string {
  switch (destination.kind) {
    case "log":
      return `log ${destination.path}`;
    case "exec":
      return `exec ${destination.prog}`;
    case "tcp":
      return `tcp ${destination.address}`;
    case "smtp": {
      const recipients = [...destination.to, ...destination.templates.map(shown)];
      return `email ${recipients.join(", ") || "to the recipients of [smtp]"}`;
    }
    case "sensu":
      return ["sensu", ...destination.handlers].join(" ");
    case "mqtt":
      return `mqtt ${shown(destination.topic)}`;
    case "snmptrap":
      return `snmpTrap ${destination.oid}`;
    case "kafka":
      return `kafka ${destination.topic}`;
    case "http":
      return `post ${shown(destination.url)}`;
  }
}
