/** The alerts that a running Kapacitor has open, topic by topic. */
import * as z from "zod";
import { type Level, LEVELS } from "../../../src/model/index.ts";
import { listOf } from "../../pull/inventory.ts";
import { type Kapacitor, RefusedRequest } from "../../pull/kapacitor.ts";
import { timeOf } from "../rows.ts";

export interface OpenEvent {
  readonly topic: string;
  readonly id: string;
  readonly level: Level;
  readonly message: string;
  /** Of its last event. */
  readonly time: bigint;
  /** When it left OK. */
  readonly since: bigint;
}

const TOPICS = z.object({ topics: listOf(z.object({ id: z.string() })) });
const EVENTS = z.object({
  events: listOf(
    z.object({
      id: z.string(),
      state: z.object({ level: z.enum(LEVELS), message: z.string(), time: z.string(), duration: z.string() }),
    }),
  ),
});

const NANOSECONDS_IN: Readonly<Record<string, number>> = {
  h: 3600e9,
  m: 60e9,
  s: 1e9,
  ms: 1e6,
  µs: 1e3,
  ns: 1,
};

/** As Go prints one: `1h2m0.5s`. */
const durationOf = (text: string): bigint =>
  [...text.matchAll(/([\d.]+)([^\d.]+)/g)].reduce(
    (sum, [, amount, unit = ""]) => sum + BigInt(Math.round(Number(amount) * (NANOSECONDS_IN[unit] ?? 0))),
    0n,
  );

export async function topicsWithOpenEvents(kapacitor: Kapacitor): Promise<string[]> {
  return (await kapacitor.get("/alerts/topics?min-level=INFO", TOPICS)).topics.map(({ id }) => id);
}

/** Undefined if Kapacitor has no such topic, or its API cannot take the name. */
export async function openEventsOf(kapacitor: Kapacitor, topic: string): Promise<OpenEvent[] | undefined> {
  const known = await kapacitor
    .get(`/alerts/topics/${encodeURIComponent(topic)}/events?min-level=INFO`, EVENTS)
    .catch((error: unknown) => {
      // It says 500 for a topic that has had no event yet.
      if (
        error instanceof RefusedRequest &&
        ([301, 307, 404].includes(error.status) || /unknown topic/.test(error.reason))
      )
        return undefined;
      throw error;
    });
  return known?.events.map(({ id, state: { level, message, time, duration } }) => {
    const since = timeOf(time) - durationOf(duration);
    // A task stores 0 for the endless duration of an alert that opened while it was flapping.
    return { topic, id, level, message, time: timeOf(time), since: since < 0n ? 0n : since };
  });
}

export async function openEventsIn(kapacitor: Kapacitor, topics: readonly string[]): Promise<OpenEvent[]> {
  const found = [];
  for (const topic of new Set(topics)) found.push((await openEventsOf(kapacitor, topic)) ?? []);
  return found.flat();
}
