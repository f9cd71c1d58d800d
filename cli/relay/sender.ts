/** What the relay asks of each kind of destination. */
import type { Destination, DestinationKind } from "../../src/delivery/relay-destination.ts";
import type { Credentials } from "./credentials.ts";

/** What a task rendered of an event. It comes from the database, so a sender checks it against its destination. */
export interface Parcel {
  /** A URL or a topic, if that depends on the event. */
  readonly address: string;
  readonly body: string;
  /** The handler's own, if it sets one. */
  readonly timeoutMs?: number;
}

/** In HTTP's terms, whatever the protocol: the couriers' rules then say what is tried again. */
export interface Answer {
  readonly status: number;
  readonly reply?: string;
  readonly retryAfterMs?: number;
}

export const TAKEN: Answer = { status: 200 };
export const refused = (reply: string): Answer => ({ status: 400, reply });

/** A parcel that the destination's own tasks cannot have made. */
export class Forged extends Error {}

export interface Sender {
  /** Throws `Forged`, or any other error if there was no answer. */
  send(parcel: Parcel): Promise<Answer>;
  /** A parcel for `--test`. */
  sample(event: SampleEvent): Parcel;
  close?(): void | Promise<void>;
}

export interface SampleEvent {
  readonly id: string;
  readonly message: string;
  /** As `log`, `exec` and `tcp` get it. */
  readonly json: string;
}

export interface Surroundings {
  readonly credentials: Credentials;
  /** How long a destination may take to answer. */
  readonly timeoutMs: number;
  readonly commandTimeoutMs: number;
}

export type SenderFactory<Kind extends DestinationKind> = (
  destination: Destination<Kind>,
  surroundings: Surroundings,
) => Sender;

/** How much of a reply or of a command's output is kept. */
export const MOST_REPLY_BYTES = 4096;
