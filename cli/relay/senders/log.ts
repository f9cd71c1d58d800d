import { constants } from "node:fs";
import { open } from "node:fs/promises";
import { eventLine } from "../parcels.ts";
import { type SenderFactory, TAKEN } from "../sender.ts";

/** A pipe that nobody reads must fail, not hold one of Node's few file threads for ever. */
const APPEND = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT | constants.O_NONBLOCK;

/** Opens the file for each event, as Kapacitor does, so a rotated one is made anew. */
export const log: SenderFactory<"log"> = ({ path, mode }) => ({
  async send({ body }) {
    const line = eventLine(body);
    const file = await open(path, APPEND, mode & 0o777);
    await file.appendFile(line).finally(() => file.close());
    return TAKEN;
  },
  sample: ({ json }) => ({ address: "", body: json }),
});
