/** What a handler's builder is, and the pieces that several of them use. */
import type { OptionsOf, SenderKind } from "../../estate/handlers.ts";
import { binary, call, imported, int, str, text } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import type { Event } from "../event.ts";
import { toInt } from "../../expressions/steps.ts";
import {
  durationValue,
  fieldsOf,
  stringValue,
  structValue,
  tagsOf,
  timeValue,
  type Value,
  wordValue,
} from "../../expressions/templates/index.ts";
import type { Headers, Request } from "./request.ts";
import type { Sending } from "./sending.ts";

/** Makes the request that Kapacitor's service would send for an event. */
export type Builder<Kind extends SenderKind> = (
  options: OptionsOf<Kind>,
  event: Event,
  sending: Sending,
) => Request;

/** What a handler's own templates see. */
const templateData = (event: Event): Value =>
  structValue({
    ID: () => stringValue(event.id),
    Message: () => stringValue(event.message),
    Details: () => stringValue(event.details),
    Level: () => wordValue(event.level),
    Time: () => timeValue(event.time),
    Duration: () => durationValue(event.duration),
    Name: () => stringValue(event.point.measurement),
    TaskName: () => stringValue(event.taskName),
    Group: () => stringValue(event.digest("group")),
    Tags: () => tagsOf(event.point),
    Fields: () => fieldsOf(event.point),
  });

/** Renders the template in one of a handler's options. */
export const renderer =
  (event: Event, sending: Sending) =>
  (option: string, source: string): Expr =>
    sending.render(option, source, templateData(event));

/** A URL with more segments. */
export const below = (url: Expr, ...segments: (string | Expr)[]): Expr =>
  text(
    url.type === "string" ? url.value.replace(/\/+$/, "") : url,
    ...segments.flatMap((segment) =>
      segment === "" ? [] : ["/", typeof segment === "string" ? encodeURI(segment) : segment],
    ),
  );

export const cut = (v: Expr, length: number): Expr =>
  v.type === "string"
    ? str(v.value.slice(0, length))
    : call(imported("strings", "substring"), { v, start: int(0), end: int(length) });

export const unixSeconds = (time: Expr): Expr => binary(toInt(time), "/", int(1_000_000_000));
export const authorization = (scheme: string, credential: Expr): Headers => [
  ["Authorization", text(scheme, " ", credential)],
];
export const basicAuthorization = (u: Expr, p: Expr): Headers => [
  ["Authorization", call(imported("http", "basicAuth"), { u, p })],
];
export const orElse = <T>(own: readonly T[], fallback: readonly T[]): readonly T[] =>
  own.length ? own : fallback;
