/** What `convert` leaves the relay for one endpoint, in `relay/NAME.jsonc`. A stored format: version 1 keeps its meaning. */
import type { Destination, Text } from "./relay-destination.ts";

export const MANIFEST_FOLDER = "relay";
export const MANIFEST_SUFFIX = ".jsonc";

/** How the name of each endpoint that the relay serves starts. */
export const RELAY_PREFIX = "relay-";

export const manifestPath = (name: string): string => `${MANIFEST_FOLDER}/${name}${MANIFEST_SUFFIX}`;

/** A queue is `NAME` or `ESTATE:NAME`. A script's own has a slash. */
export const isRelayQueue = (queue: string): boolean =>
  !queue.includes("/") && queue.slice(queue.indexOf(":") + 1).startsWith(RELAY_PREFIX);

export interface Manifest {
  readonly version: 1;
  /** Its queue in the outbox, which is in `bucket`. */
  readonly endpoint: string;
  readonly bucket: string;
  readonly retryForMs: number;
  /** The least time from one request to the next. */
  readonly paceMs: number;
  /** How long an answer may take, unless the request says. */
  readonly timeoutMs: number;
  /** What stands for each marker, such as `<secret 1>`, in a stored request. */
  readonly markers: Readonly<Record<"url" | "body", Readonly<Record<string, Text>>>>;
  readonly destination: Destination;
}
