/** Hands an endpoint to the relay, in place of a courier or the task itself. */
import type { Estate } from "../estate/estate.ts";
import type { Handler, SenderKind } from "../estate/handlers.ts";
import { privateTlsOptions, serviceOf } from "../estate/reach.ts";
import { type Endpoint, type Marker, shortHash } from "./endpoint.ts";
import type { Request } from "./handlers/request.ts";
import { type Destination, secretKeysIn, type Text, type TlsFiles, varies } from "./relay-destination.ts";
import { type Manifest, RELAY_PREFIX } from "./relay-manifest.ts";
import { textOf } from "./relay-text.ts";

const milliseconds = (nanoseconds: bigint): number => Number(nanoseconds / 1_000_000n);

function spelled(markers: readonly Marker[]): Record<string, Text> {
  return Object.fromEntries(
    markers.flatMap(({ value, isEncoded }, index): [string, Text][] => {
      const plain: [string, Text] = [`<secret ${index + 1}>`, textOf(value)];
      return isEncoded
        ? [plain, [`\\u003csecret ${index + 1}\\u003e`, [{ encoded: textOf(value), as: "escaped" }]]]
        : [plain];
    }),
  );
}

/** A secret at the start of a URL holds its host. */
function hasFixedHost(url: Text): boolean {
  const end = url.findIndex((piece) => varies([piece]));
  if (end < 0 || (end > 0 && typeof url[0] !== "string")) return true;
  const fixed = url.slice(0, end).map((piece) => (typeof piece === "string" ? piece : "x"));
  return /^https?:\/\/[^/?#]+[/?#]/i.test(fixed.join(""));
}

/** Whether an HTTP handler, or an `httpPost` node if there is none, is meant for the relay. */
export const isMeantForRelay = (estate: Estate, handler?: Handler<SenderKind>): boolean =>
  Boolean(
    estate.settings.relayHttp ||
    (estate.settings.relay && handler && privateTlsOptions(handler, estate).length),
  );

function overHttp(request: Request, estate: Estate, handler?: Handler<SenderKind>): Destination | undefined {
  const url = textOf(request.address);
  if (!isMeantForRelay(estate, handler) || !hasFixedHost(url)) return undefined;
  const service: Partial<TlsFiles> = { ...(handler && serviceOf(handler, estate)) };
  return {
    kind: "http",
    url,
    headers: Object.fromEntries(request.headers.map(([name, value]) => [name, textOf(value)])),
    tls: {
      "ssl-ca": service["ssl-ca"] ?? "",
      "ssl-cert": service["ssl-cert"] ?? "",
      "ssl-key": service["ssl-key"] ?? "",
      "insecure-skip-verify": request.insecure ?? false,
    },
  };
}

/** What a service's section says is left out, so that requests which wait survive a change of mail server. */
function nameOf({ kind, name, markers }: Endpoint, destination: Destination): string {
  if (destination.kind === "http") return RELAY_PREFIX + name;
  const own = "service" in destination ? { ...destination, service: destination.service.copy } : destination;
  return `${RELAY_PREFIX}${kind}-${shortHash(own, secretKeysIn([spelled(markers.url), spelled(markers.body)]))}`;
}

/** The endpoint as it is, if the relay does not serve it. */
export function relayed(
  endpoint: Endpoint,
  request: Request,
  estate: Estate,
  handler?: Handler<SenderKind>,
): Endpoint {
  const relay = request.relay ?? overHttp(request, estate, handler);
  if (!relay) return endpoint;
  const url = varies(textOf(request.address)) ? undefined : request.address;
  return { ...endpoint, name: nameOf(endpoint, relay), url, relay };
}

export function manifestOf(
  { markers, perMinute }: Endpoint,
  destination: Destination,
  queue: string,
  { settings }: Estate,
): Manifest {
  return {
    version: 1,
    endpoint: queue,
    bucket: settings.stateBucket,
    retryForMs: milliseconds(settings.retryFor),
    paceMs: perMinute && Math.ceil(60_000 / perMinute),
    timeoutMs: milliseconds(settings.requestTimeout),
    markers: { url: spelled(markers.url), body: spelled(markers.body) },
    destination,
  };
}
