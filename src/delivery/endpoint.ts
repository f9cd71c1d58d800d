/** Splits a request into what is stored for each event, and how it is sent, which alone reads secrets. */
import { createHash } from "node:crypto";
import { lib } from "../expressions/steps.ts";
import { call, column, fingerprint, imported, str, text, TRUE } from "../flux/build.ts";
import type { Expr } from "../flux/tree.ts";
import { descendantsOf, mapChildren } from "../flux/walk.ts";
import type { Headers, Request } from "./handlers/request.ts";
import { secretsIn } from "./handlers/secret.ts";
import { readsRow } from "./handlers/steps.ts";
import type { Destination } from "./relay-destination.ts";

/** What `<secret N>` stands for in a stored text. */
export interface Marker {
  readonly value: Expr;
  /** It stands in a text that is encoded as JSON afterwards. */
  readonly isEncoded: boolean;
}

export interface Endpoint {
  /** `slack-1a2b3c4d`. It comes from the address, the headers and the secrets' keys, and tags what waits. */
  readonly name: string;
  readonly kind: string;
  /** Undefined if each request has its own. */
  readonly url?: Expr;
  readonly headers: Headers;
  readonly insecure: boolean;
  readonly markers: { readonly url: readonly Marker[]; readonly body: readonly Marker[] };
  /** The service's published rate, or 0. */
  readonly perMinute: number;
  /** Where the relay sends its requests, if no Flux does. */
  readonly relay?: Destination;
}

const PER_MINUTE: Readonly<Record<string, number>> = {
  discord: 30,
  hipchat: 20,
  pagerduty: 120,
  pagerduty2: 120,
  slack: 60,
  teams: 120,
  telegram: 20,
  victorops: 500,
};

export const shortHash = (...parts: unknown[]): string =>
  createHash("sha256").update(JSON.stringify(parts)).digest("hex").slice(0, 8);

const isJoin = ({ type }: Expr): boolean => type === "interpolation" || type === "conditional";

function markersIn(whole: Expr): Marker[] {
  const found = new Map<string, Marker>();
  function visit(expr: Expr, isEncoded: boolean): Expr {
    if (!secretsIn(expr).length) return expr;
    if (isJoin(expr) || readsRow(expr))
      return mapChildren(expr, (child) => visit(child, isEncoded || !isJoin(expr)));
    const key = fingerprint(expr);
    found.set(key, { value: expr, isEncoded: isEncoded || Boolean(found.get(key)?.isEncoded) });
    return expr;
  }
  visit(whole, false);
  return [...found.values()];
}

/** An event's text cannot pass for a marker in JSON or in a form, where `<` is always escaped. */
export function withMarkers(expr: Expr, markers: readonly Marker[]): Expr {
  const [key] = secretsIn(expr);
  if (key === undefined) return expr;
  const index = markers.findIndex(({ value }) => fingerprint(value) === fingerprint(expr));
  if (index >= 0) return str(`<secret ${index + 1}>`);
  if (expr.type === "interpolation")
    return text(...expr.parts.map((part) => (typeof part === "string" ? part : withMarkers(part, markers))));
  const marked = mapChildren(expr, (child) => withMarkers(child, markers));
  if (secretsIn(marked).length) throw new Error(`The secret ${key} would be stored.`);
  return marked;
}

function restored(stored: Expr, markers: readonly Marker[]): Expr {
  const replaced = (v: Expr, marker: string, u: Expr): Expr =>
    call(imported("strings", "replaceAll"), { v, t: str(marker), u });
  return markers.reduce((all, { value, isEncoded }, index) => {
    const plain = replaced(all, `<secret ${index + 1}>`, value);
    return isEncoded
      ? replaced(plain, `\\u003csecret ${index + 1}\\u003e`, lib("jsonCharacters", { v: value }))
      : plain;
  }, stored);
}

/** The words of an address or a header, whatever expression holds them. A secret's are its key. */
const wordsOf = (expr: Expr): string[] =>
  descendantsOf(expr).flatMap((each) => {
    if (each.type === "interpolation") return each.parts.filter((part) => typeof part === "string");
    return each.type === "string" ? [each.value] : [];
  });

/** `request` is that for an event of which nothing is known. */
export function endpointOf(kind: string, { address, body, headers, insecure = false }: Request): Endpoint {
  const varies = readsRow(address);
  const markers = { url: varies ? markersIn(address) : [], body: markersIn(body) };
  const place = varies
    ? wordsOf(address).filter((words) => words.includes("://"))
    : wordsOf(address).join("");
  const hash = shortHash(
    place,
    headers.map(([name, value]) => `${name.toLowerCase()}: ${wordsOf(value).join("")}`).sort(),
    [markers.url, markers.body].map((each) => each.flatMap(({ value }) => secretsIn(value))),
    // Any other kind has this from its service, where it may change.
    kind === "post" && insecure,
  );
  const url = varies ? undefined : address;
  return { name: `${kind}-${hash}`, kind, url, headers, insecure, markers, perMinute: PER_MINUTE[kind] ?? 0 };
}

/** Sends the stored request `r`. */
export const sendingTo = ({ url, headers, insecure, markers }: Endpoint): Expr =>
  lib("httpPost", {
    url: url ?? restored(column("url"), markers.url),
    headers: { type: "dictionary", entries: headers.map(([name, value]) => [str(name), value]) },
    body: restored(column("body"), markers.body),
    timeout: column("limit"),
    insecureSkipVerify: insecure ? TRUE : undefined,
  });

export const secretsOf = (endpoint: Endpoint): string[] => [...new Set(secretsIn(sendingTo(endpoint)))];
