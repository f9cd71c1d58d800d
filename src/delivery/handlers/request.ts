/** How one handler tells of one event, as expressions over the event's row. */
import { str, text } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { lib } from "../../expressions/steps.ts";
import type { Destination } from "../relay-destination.ts";
import { step } from "./steps.ts";

export interface Request {
  /** A URL, or a broker's topic. */
  readonly address: Expr;
  readonly body: Expr;
  /** They never depend on the event. */
  readonly headers: Headers;
  /** Which events are sent, if not all. */
  readonly when?: Expr;
  /** In nanoseconds, if the handler sets its own. */
  readonly timeout?: bigint;
  readonly insecure?: boolean;
  /** Where it goes, if that is not by HTTP. */
  readonly relay?: Destination;
}

export type Headers = readonly (readonly [name: string, value: Expr])[];

export const JSON_TYPE: Headers = [["Content-Type", str("application/json")]];
export const FORM_TYPE: Headers = [["Content-Type", str("application/x-www-form-urlencoded")]];

/** Of two headers with one name, the later is sent. */
export function httpRequest({ url, headers, ...rest }: Omit<Request, "address"> & { url: Expr }): Request {
  const byName = new Map(headers.map((header) => [header[0].toLowerCase(), header]));
  return { ...rest, address: url, headers: [...byName.values()] };
}

/** A body of the type `FORM_TYPE`. An empty value is left out. */
export function form(fields: Readonly<Record<string, string | Expr>>): Expr {
  const encoded = (name: string, value: string | Expr): string | Expr =>
    typeof value === "string" ? encodeURIComponent(value) : step(name, lib("formEncoded", { v: value }));
  const given = Object.entries(fields).filter(
    ([, value]) => value !== "" && !(typeof value === "object" && value.type === "string" && !value.value),
  );
  return text(
    ...given.flatMap(([name, value], index) => [`${index ? "&" : ""}${name}=`, encoded(name, value)]),
  );
}
