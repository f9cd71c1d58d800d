/** Where the relay sends an endpoint's events. It is stored in the tasks' folder, so it names credentials by their keys. */
import type { Table } from "../estate/options.ts";

/** `escaped` is `json` without its quotes. `basic` makes the header of `user:password`. */
export type Encoding = "json" | "escaped" | "form" | "basic";

export type Piece =
  | string
  | { readonly secret: string }
  /** Whatever the event gives. */
  | { readonly event: true }
  | { readonly encoded: Text; readonly as: Encoding };

export type Text = readonly Piece[];

export const varies = (text: Text): boolean =>
  text.some((piece) => typeof piece !== "string" && "event" in piece);

/** A section of kapacitor.conf, without its credentials. One that the conversion did not see has no `options`. */
export interface ServiceReference {
  readonly copy: string;
  readonly options?: Table;
}

/** The paths of PEM files on the relay's host. */
export interface TlsFiles {
  readonly "ssl-ca": string;
  readonly "ssl-cert": string;
  readonly "ssl-key": string;
  readonly "insecure-skip-verify": boolean;
}

interface Targets {
  log: { path: string; mode: number };
  exec: { prog: string; args: readonly Text[] };
  tcp: { address: string };
  smtp: { service: ServiceReference; to: readonly string[]; templates: readonly Text[] };
  sensu: { service: ServiceReference; handlers: readonly string[]; metadata: Readonly<Record<string, Text>> };
  mqtt: { service: ServiceReference; topic: Text; qos: number; retained: boolean };
  snmptrap: {
    service: ServiceReference;
    oid: string;
    data: readonly { oid: string; type: string; value: Text }[];
  };
  http: { url: Text; headers: Readonly<Record<string, Text>>; tls: TlsFiles };
  kafka: { service: ServiceReference; topic: string; partitioner: string; templated: boolean };
}

export type DestinationKind = keyof Targets;

export type Destination<Kinds extends DestinationKind = DestinationKind> = {
  [Kind in Kinds]: { readonly kind: Kind } & Readonly<Targets[Kind]>;
}[Kinds];

/** The keys of the secrets that stand anywhere in a destination. */
export function secretKeysIn(value: unknown): string[] {
  if (typeof value !== "object" || value === null) return [];
  if ("secret" in value && typeof value.secret === "string") return [value.secret];
  return [...new Set(Object.values(value).flatMap(secretKeysIn))];
}

/** The environment variable that gives the relay a secret. For `[smtp]` and its like, that is Kapacitor's own. */
export const variableFor = (key: string): string =>
  (key.startsWith("kapacitor.") ? key : `tick2flux.${key.replace(/^tick2flux\./, "")}`)
    .toUpperCase()
    .replace(/[^A-Z0-9]/g, "_");
