/** One endpoint's part of the outbox, read a page at a time, so that a backlog does not grow the relay. */
import { createHash } from "node:crypto";
import { flux } from "@influxdata/influxdb-client";
import { OUTBOX } from "../../src/delivery/outbox.ts";
import type { Row } from "../deploy/rows.ts";
import type { Database } from "./database.ts";

/** A row can appear this far behind others, in nanoseconds. */
export const LATENESS = 120_000_000_000n;

const PAGE = 500;
const NO_TAGS = ["result", "_start", "_stop", "_time", "_measurement", "_field", "_value", "time"];
const FINAL_OUTCOMES = ["sent", "refused", "expired"];

export interface Stored {
  /** All of them, since its receipt must fall on the same point. */
  readonly tags: Readonly<Record<string, string>>;
  /** When it was stored, which is its place in the queue. */
  readonly time: bigint;
  readonly arrival: bigint;
  /** The run that stored it, and what that rendered. */
  readonly run: string;
  readonly json: string;
  readonly isFinal: boolean;
}

export const earliest = (...times: bigint[]): bigint => times.reduce((a, b) => (a < b ? a : b));
export const latest = (...times: bigint[]): bigint => times.reduce((a, b) => (a > b ? a : b));

const fieldsNamed = (...names: string[]): string => names.map((name) => `r._field == "${name}"`).join(" or ");
const digest = (...parts: unknown[]): string => createHash("sha1").update(parts.join("\n")).digest("base64");
const tagsOf = (row: Row): [string, string][] =>
  Object.entries(row)
    .filter(([column]) => !NO_TAGS.includes(column))
    .map(([column, value]): [string, string] => [column, String(value)])
    .sort();
const pointOf = (row: Row): string => digest(...tagsOf(row), row.time);

export class Queue {
  /** All that was stored before it is final. */
  settled = 0n;
  /** What was stored from here on, as far as it has been read, is in the three maps. Each gives a time to forget by. */
  private knownFrom = 0n;
  private readonly points = new Map<string, bigint>();
  private readonly handled = new Map<string, bigint>();
  private readonly occurrences = new Map<string, [time: bigint, count: number]>();

  constructor(
    private readonly database: Database,
    private readonly bucket: string,
    private readonly endpoint: string,
  ) {}

  private source(start: bigint, stop: string, condition: string): string {
    return `${flux`from(bucket: ${this.bucket})`}
      |> range(start: time(v: ${start}), stop: ${stop})
      |> filter(fn: (r) => r._measurement == "${OUTBOX}" and ${flux`r._endpoint == ${this.endpoint}`} and (${condition}))`;
  }

  /** The last value of each of the endpoint's own fields. Reading starts anew, since another relay may have been at work. */
  async open(): Promise<Readonly<Record<string, bigint | undefined>>> {
    const own = fieldsNamed("settled", "tries", "since", "tried", "notBefore");
    const rows = await this.database.rows(`${this.source(0n, "1m", own)} |> last()`);
    const progress = Object.fromEntries(
      rows.flatMap(({ _field, _value }) => (typeof _value === "bigint" ? [[String(_field), _value]] : [])),
    );
    this.settled = earliest(progress.settled ?? 0n, this.database.now());
    this.forgetAll(this.settled);
    return progress;
  }

  private forgetAll(knownFrom: bigint): void {
    for (const map of [this.points, this.handled, this.occurrences]) map.clear();
    this.knownFrom = knownFrom;
  }

  private forgetBefore(time: bigint): void {
    if (time <= this.knownFrom) return;
    for (const map of [this.points, this.handled, this.occurrences])
      for (const [key, value] of map) if ((Array.isArray(value) ? value[0] : value) < time) map.delete(key);
    this.knownFrom = time;
  }

  /** The requests from `start` on that have not been read yet, and where the next page starts if there is one. */
  private async page(start: bigint): Promise<{ fresh: Stored[]; next?: bigint }> {
    const listed = await this.database.rows(
      `${this.source(start, "1m", fieldsNamed("arrival"))}
        |> limit(n: ${PAGE}) |> group() |> sort(columns: ["_time"]) |> limit(n: ${PAGE})
        |> map(fn: (r) => ({r with time: int(v: r._time)}))`,
    );
    const last = listed.at(-1)?.time as bigint;
    // The page may have ended among requests of one time, so a full page reads all of that time.
    const next = listed.length === PAGE ? last + 1n : undefined;
    const first = listed.find((row) => !this.points.has(pointOf(row)))?.time ?? (next && last);
    if (typeof first !== "bigint") return { fresh: [] };
    const wanted = fieldsNamed("arrival", "request", "outcome");
    const rows = await this.database.rows(
      `${this.source(first, `time(v: ${last + 1n})`, wanted)} |> map(fn: (r) => ({r with time: int(v: r._time)}))`,
    );
    const byPoint = new Map<string, { row: Row; fields: Map<unknown, unknown> }>();
    for (const row of rows) {
      const point = pointOf(row);
      if (this.points.has(point)) continue;
      if (!byPoint.has(point)) byPoint.set(point, { row, fields: new Map() });
      byPoint.get(point)?.fields.set(row._field, row._value);
    }
    const fresh = [...byPoint].flatMap(([point, { row, fields }]): Stored[] => {
      const [time, arrival, request] = [row.time as bigint, fields.get("arrival"), fields.get("request")];
      // A point's fields do not all appear in the same instant.
      if (typeof request !== "string" || typeof arrival !== "bigint") return [];
      this.points.set(point, time);
      const space = request.indexOf(" ");
      const isFinal = FINAL_OUTCOMES.includes(String(fields.get("outcome"))) || time < this.settled;
      const tags = Object.fromEntries(tagsOf(row));
      return [{ tags, time, arrival, run: request.slice(0, space), json: request.slice(space + 1), isFinal }];
    });
    return { fresh: fresh.sort((a, b) => Number(a.time - b.time)), next };
  }

  /** A redone run stores copies. The second of two equal requests of one run is no copy of the first. */
  private withoutCopies(fresh: readonly Stored[]): Stored[] {
    const identified = fresh.map((request) => {
      const text = digest(...Object.values(request.tags), request.json);
      const count = (this.occurrences.get(request.run + text)?.[1] ?? 0) + 1;
      this.occurrences.set(request.run + text, [request.time, count]);
      if (request.isFinal) this.handled.set(text + count, request.time);
      return [text + count, request] as const;
    });
    return identified.flatMap(([identity, request]) =>
      this.handled.has(identity) ? [] : (this.handled.set(identity, request.time), [request]),
    );
  }

  /** Each request that waits, in order. The caller makes one final before it takes the next, or else opens the queue again. */
  async *waiting(): AsyncGenerator<Stored> {
    const whole = this.database.now() - LATENESS;
    for (let start: bigint | undefined = this.settled; start !== undefined;) {
      const { fresh, next }: { fresh: Stored[]; next?: bigint } = await this.page(start);
      // A request's copies can stand as far back as its arrival.
      const arrivals = fresh.flatMap(({ isFinal, arrival }) => (isFinal ? [] : [latest(arrival, 0n)]));
      const needed = earliest(start, ...arrivals);
      if (needed < this.knownFrom) {
        this.forgetAll(needed);
        start = needed;
        continue;
      }
      yield* this.withoutCopies(fresh);
      this.settled = latest(this.settled, earliest(next ?? whole, whole));
      if (arrivals.length || next === undefined) this.forgetBefore(earliest(this.settled, ...arrivals));
      start = next;
    }
  }
}
