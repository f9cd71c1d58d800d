/** Reads the outbox as delivery.flux writes it. It is a stored format, which docs/delivery.md describes. */

export const OUTBOX = "tick2flux_outbox_v2";

/** Every member is text. Times are RFC 3339, and `timeout` is nanoseconds, or 0 for the usual one. */
export type StoredRequest = Readonly<
  Record<"arrival" | "id" | "level" | "message" | "time" | "url" | "body" | "timeout", string>
>;

/** The field `request` is the time at which its run began, a space, and JSON. */
export const parseRequest = (field: string): StoredRequest =>
  JSON.parse(field.slice(field.indexOf(" ") + 1)) as StoredRequest;

/** A request's point, with its receipt. */
export interface Stored {
  readonly time: bigint;
  readonly check: string;
  readonly handler: string;
  readonly request: string;
  readonly outcome: string | undefined;
  /** Of the last answer. It is 0 where there was none. */
  readonly status: number;
  readonly reply: string;
}

/** One endpoint's requests in order, each once. A run that is done again stores copies, and one that is final stands for all. */
export function withoutCopies(
  stored: readonly Stored[],
  settled: bigint,
): (Stored & { readonly isOpen: boolean })[] {
  const byTime = (a: Stored, b: Stored): number => Number(a.time - b.time);
  const counts = new Map<string, number>();
  const chosen = new Map<string, Stored & { isOpen: boolean }>();
  for (const each of stored.toSorted(byTime)) {
    const { check, handler, request, time, outcome = "failed" } = each;
    const inRun = [check, handler, request].join("\n");
    counts.set(inRun, (counts.get(inRun) ?? 0) + 1);
    const identity = [check, handler, request.slice(request.indexOf(" ")), counts.get(inRun)].join("\n");
    const isOpen = time >= settled && outcome === "failed";
    const earlier = chosen.get(identity);
    if (!earlier || (earlier.isOpen && !isOpen)) chosen.set(identity, { ...each, isOpen });
  }
  return [...chosen.values()].sort(byTime);
}
