/** Reads the outbox as delivery.flux writes it. It is a stored format, which docs/delivery.md describes. */

export const OUTBOX = "tick2flux_outbox_v2";

/** Every member is text. Times are RFC 3339, and `timeout` is nanoseconds, or 0 for the usual one. */
export type StoredRequest = Readonly<
  Record<"arrival" | "id" | "level" | "message" | "time" | "url" | "body" | "timeout", string>
>;

/** The field `request` is the time at which its run began, a space, and JSON. */
export const parseRequest = (field: string): StoredRequest =>
  JSON.parse(field.slice(field.indexOf(" ") + 1)) as StoredRequest;
