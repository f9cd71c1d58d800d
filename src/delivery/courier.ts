/** A courier, and the one that sends an endpoint's requests. */
import type { Estate } from "../estate/estate.ts";
import { rowFn } from "../flux/build.ts";
import type { Statement } from "../flux/tree.ts";
import { SECOND } from "../parse/duration.ts";
import { formerSecretsOf, serving } from "./ending.ts";
import { secretsOf, sendingTo } from "./endpoint.ts";
import { type Recipient, sharedQueue } from "./recipients.ts";
import { manifestOf } from "./relay-endpoint.ts";
import type { Manifest } from "./relay-manifest.ts";

export type Courier = FluxCourier | RelayCourier;

/** The relay, for one endpoint. */
interface RelayCourier {
  readonly name: string;
  readonly manifest: Manifest;
}

export interface FluxCourier {
  readonly name: string;
  /** One line for whoever opens its file. */
  readonly purpose: string;
  readonly every: bigint;
  readonly offset: bigint;
  readonly body: readonly Statement[];
  readonly secrets: readonly string[];
  readonly formerSecrets: Readonly<Record<string, string>>;
  /** See `takenOverBy`. */
  readonly takesOver?: Readonly<Record<string, string>>;
  /** The couriers for which it stores requests. */
  readonly next: readonly Courier[];
}

export const EVERY = 5n * SECOND;

export function endpointCourier(recipient: Recipient, estate: Estate): Courier {
  const { endpoint } = recipient;
  const { name, kind, perMinute, relay } = endpoint;
  if (relay) return { name, manifest: manifestOf(endpoint, relay, sharedQueue(name, estate), estate) };
  return {
    name,
    purpose: `Sends the requests that wait for one ${kind} endpoint, each once and in order.`,
    every: EVERY,
    // Just after the topics' couriers, so that their events wait no second interval.
    offset: 2n * SECOND,
    body: serving(sharedQueue(name, estate), perMinute, rowFn(sendingTo(endpoint)), EVERY, estate.settings),
    secrets: secretsOf(endpoint),
    formerSecrets: formerSecretsOf([recipient]),
    next: [],
  };
}
