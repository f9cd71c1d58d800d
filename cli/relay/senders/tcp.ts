import { converse } from "../network.ts";
import { eventLine } from "../parcels.ts";
import { type SenderFactory, TAKEN } from "../sender.ts";

export const tcp: SenderFactory<"tcp"> = ({ address }, { timeoutMs }) => ({
  async send({ body }) {
    // Kapacitor adds a newline to the one that ends its JSON.
    await converse(address, `${eventLine(body)}\n`, timeoutMs);
    return TAKEN;
  },
  sample: ({ json }) => ({ address: "", body: json }),
});
