/** Splits a request into what each event's row carries, which may be stored, and how it is sent, which alone reads secrets. */
import { createHash } from "node:crypto";
import { call, column, fingerprint, ifElse, imported, str, text } from "../flux/build.ts";
import type { Expr } from "../flux/tree.ts";
import { descendantsOf } from "../flux/walk.ts";
import type { Request } from "./handlers/request.ts";
import { secretsIn } from "./handlers/secret.ts";

export interface Endpoint {
  /** The same for requests that are sent alike, and from one conversion to the next: it tags those that wait. */
  readonly name: string;
  /** Sends the row `r`. */
  readonly send: Expr;
}

export interface SplitRequest {
  readonly endpoint: Endpoint;
  /** Only if it depends on the event. */
  readonly url?: Expr;
  readonly body: Expr;
}

const readsRow = (expr: Expr): boolean =>
  descendantsOf(expr).some((each) => each.type === "identifier" && each.name === "r");

/**
 * Leaves a marker such as `<secret 1>` for each secret, and gives the way back from a column that holds the result.
 * An event's text cannot pass for a marker in JSON or in a form, where `<` is always escaped.
 */
function withMarkers(whole: Expr, columnName: string): { marked: Expr; restored: Expr } {
  const markers = new Map<string, Expr>();
  let restored = column(columnName);

  function mark(expr: Expr): Expr {
    if (!secretsIn(expr).length) return expr;
    if (expr.type === "interpolation") {
      return text(...expr.parts.map((part) => (typeof part === "string" ? part : mark(part))));
    }
    if (expr.type === "conditional") return ifElse(expr.test, mark(expr.then), mark(expr.otherwise));
    if (readsRow(expr)) return expr;
    const known = markers.get(fingerprint(expr));
    if (known) return known;
    const marker = str(`<secret ${markers.size + 1}>`);
    markers.set(fingerprint(expr), marker);
    restored = call(imported("strings", "replaceAll"), { v: restored, t: marker, u: expr });
    return marker;
  }

  const marked = mark(whole);
  return { marked, restored };
}

export function splitRequest(kind: string, request: Request): SplitRequest {
  const url = readsRow(request.address) ? withMarkers(request.address, "_url") : undefined;
  const body = withMarkers(request.body, "_body");
  const send = request.send(url?.restored ?? request.address, body.restored);
  // The fixed text of a URL that varies tells its host from another's.
  const fixed = descendantsOf(request.address).flatMap((each) =>
    each.type === "interpolation" ? each.parts.filter((part) => typeof part === "string") : [],
  );
  const hash = createHash("sha256")
    .update(fingerprint(send) + fixed.join())
    .digest("hex");
  return { endpoint: { name: `${kind}-${hash.slice(0, 8)}`, send }, url: url?.marked, body: body.marked };
}
