/** How one handler tells of one event, as expressions over the event's row. */
import { call, duration, library, str, text, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { lib } from "../../expressions/steps.ts";

export interface Request {
  /** A URL, or a broker's topic. */
  readonly address: Expr;
  readonly body: Expr;
  /** Which events are sent, if not all. */
  readonly when?: Expr;
  /** Sends it, and gives an HTTP status code. Only its arguments depend on the event. */
  send(address: Expr, body: Expr): Expr;
}

export type Headers = readonly (readonly [name: string, value: Expr])[];

export interface HttpRequest {
  readonly url: Expr;
  readonly body: Expr;
  /** Of two with one name, the later is sent. */
  readonly headers: Headers;
  readonly when?: Expr;
  /** In nanoseconds. */
  readonly timeout: bigint;
  readonly insecure?: boolean;
}

export const JSON_TYPE: Headers = [["Content-Type", str("application/json")]];
export const FORM_TYPE: Headers = [["Content-Type", str("application/x-www-form-urlencoded")]];

export function httpRequest({ url, body, headers, when, timeout, insecure }: HttpRequest): Request {
  const byName = new Map(headers.map(([name, value]) => [name.toLowerCase(), [str(name), value] as const]));
  const send = (to: Expr, sent: Expr): Expr =>
    call(library("httpPost"), {
      url: to,
      headers: { type: "dictionary", entries: [...byName.values()] },
      body: sent,
      timeout: duration(timeout),
      insecureSkipVerify: insecure ? TRUE : undefined,
    });
  return { address: url, body, when, send };
}

/** A body of the type `FORM_TYPE`. An empty value is left out. */
export function form(fields: Readonly<Record<string, string | Expr>>): Expr {
  const encoded = (value: string | Expr): string | Expr =>
    typeof value === "string" ? encodeURIComponent(value) : lib("formEncoded", { v: value });
  const given = Object.entries(fields).filter(
    ([, value]) => value !== "" && !(typeof value === "object" && value.type === "string" && !value.value),
  );
  return text(...given.flatMap(([name, value], index) => [`${index ? "&" : ""}${name}=`, encoded(value)]));
}
