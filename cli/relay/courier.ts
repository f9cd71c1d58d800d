/** Serves one endpoint by the couriers' rules: once, in order, and again until it is taken. */
import { setTimeout as sleep } from "node:timers/promises";
import * as z from "zod";
import type { Manifest } from "../../src/delivery/relay-manifest.ts";
import { causeOf } from "../errors.ts";
import type { Credentials } from "./credentials.ts";
import { type Database, Rejected } from "./database.ts";
import { describe } from "./describe.ts";
import type { Log } from "./log.ts";
import { parsedBody } from "./parcels.ts";
import { latest, Queue, type Stored } from "./queue.ts";
import { notificationLine, progressLine, type Receipt, receiptLine } from "./receipts.ts";
import { type Answer, Forged, type Sender } from "./sender.ts";

const MILLISECOND = 1_000_000n;
const LEAST_TRIES = 3n;
const LONGEST_PAUSE_MS = 10_000;
const LONGEST_TIMEOUT_MS = 600_000;

/** What a task stores in place of a body that no field would hold. */
const TOO_LONG = "<too long>";

const REQUEST = z.object({
  id: z.string(),
  level: z.string(),
  message: z.string(),
  time: z.string(),
  url: z.string(),
  body: z.string(),
  timeout: z.string(),
});
type Request = z.infer<typeof REQUEST>;

export interface CourierContext {
  readonly database: Database;
  readonly credentials: Credentials;
  readonly log: Log;
  /** Changes whenever another relay may have served the endpoint, and is undefined while one may. */
  term(): object | undefined;
  /** With it, a failed attempt ends the round. */
  readonly once: boolean;
}

const isTemporary = (status: number): boolean => status === 408 || status === 429 || status >= 500;
const nanoseconds = (milliseconds: number): bigint => BigInt(Math.round(milliseconds)) * MILLISECOND;

export class Courier {
  /** The requests that were given up or refused, or that a round left waiting. */
  undelivered = 0;
  private readonly queue: Queue;
  private readonly stopping = new AbortController();
  private openedIn: object | undefined;
  private progress = { tries: 0n, since: 0n, tried: 0n, notBefore: 0n };

  constructor(
    readonly manifest: Manifest,
    private readonly sender: Sender,
    private readonly context: CourierContext,
  ) {
    this.queue = new Queue(context.database, manifest.bucket, manifest.endpoint);
  }

  /** What is in flight is finished and recorded. */
  stop(): void {
    this.stopping.abort();
  }

  get isStopped(): boolean {
    return this.stopping.signal.aborted;
  }

  private get mayGoOn(): boolean {
    return !this.isStopped && this.openedIn !== undefined && this.openedIn === this.context.term();
  }

  private pause(milliseconds: number): Promise<void> {
    return sleep(milliseconds, undefined, { signal: this.stopping.signal }).catch(() => {});
  }

  /** Sends all that waits, and says whether it got to the end. Throws if InfluxDB fails. */
  async round(): Promise<boolean> {
    let isComplete = false;
    try {
      if (!this.mayGoOn) {
        this.openedIn = this.context.term();
        const { tries = 0n, since = 0n, tried = 0n, notBefore = 0n } = await this.queue.open();
        this.progress = { tries, since, tried, notBefore };
      }
      const { settled } = this.queue;
      for await (const stored of this.queue.waiting()) if (!(await this.deliver(stored))) return false;
      if (this.mayGoOn && this.queue.settled > settled) await this.write([]);
      return (isComplete = true);
    } finally {
      if (!isComplete) this.openedIn = undefined;
    }
  }

  private hasWaited(stored: Stored, times: number): boolean {
    const { tries, since, tried } = this.progress;
    const limit = nanoseconds(this.manifest.retryForMs * times);
    return tries >= LEAST_TRIES && tried - latest(since, stored.time) >= limit;
  }

  /** Whether it has become final. */
  private async deliver(stored: Stored): Promise<boolean> {
    const { database, once, log } = this.context;
    while (this.mayGoOn) {
      const waitMs = Number((this.progress.notBefore - database.now()) / MILLISECOND);
      if (waitMs > LONGEST_PAUSE_MS && once) {
        log.say(
          `${describe(this.manifest.destination)}: asked for a wait of ${Math.ceil(waitMs / 1000)}s more`,
        );
        break;
      }
      if (waitMs > 0) {
        await this.pause(Math.min(waitMs, LONGEST_PAUSE_MS));
        continue;
      }
      const [receipt, request] = await this.attempt(stored);
      await this.record(stored, receipt, request);
      if (receipt.outcome !== "failed") return true;
      if (once) break;
      await this.pause(Math.min(500 * 2 ** Number(this.progress.tries), LONGEST_PAUSE_MS));
    }
    if (once) this.undelivered++;
    return false;
  }

  private async attempt(stored: Stored): Promise<[Receipt, Request?]> {
    const { credentials, database } = this.context;
    const restored = (request: Request, part: "url" | "body"): string =>
      request[part].replace(/<secret \d+>|\\u003csecret \d+\\u003e/g, (marker) =>
        credentials.spell(this.manifest.markers[part][marker] ?? [marker]),
      );
    let request: Request | undefined;
    let answer: Answer;
    try {
      request = parsedBody(stored.json, REQUEST);
      // Those behind the head are given up unsent, or a dead endpoint's backlog would never end.
      if (this.hasWaited(stored, 2)) return [{ outcome: "expired", status: 0, reply: "" }, request];
      const timeoutMs = Math.min(Number(request.timeout) / 1e6, LONGEST_TIMEOUT_MS) || undefined;
      answer =
        request.body === TOO_LONG
          ? { status: 413, reply: "The request was too long to store, and was not sent." }
          : await this.sender.send({
              address: restored(request, "url"),
              body: restored(request, "body"),
              timeoutMs,
            });
    } catch (error) {
      if (error instanceof Forged)
        return [{ outcome: "refused", status: 0, reply: `ignored, since ${error.message}` }, request];
      answer = { status: 0, reply: causeOf(error instanceof AggregateError ? error.errors[0] : error) };
    }

    const { status, reply = "", retryAfterMs = 0 } = answer;
    const tried = database.now();
    const isFinal = status !== 0 && !isTemporary(status);
    const waitMs = Math.max(
      isFinal ? 0 : Math.min(retryAfterMs, this.manifest.retryForMs),
      this.manifest.paceMs,
    );
    const { tries, since } = this.progress;
    this.progress = {
      tries: isFinal ? 0n : tries + 1n,
      since: tries ? since : tried,
      tried,
      notBefore: waitMs ? tried + nanoseconds(waitMs) : 0n,
    };
    const isTaken = Math.floor(status / 100) === 2;
    const outcome = isTaken ? "sent" : isFinal ? "refused" : this.hasWaited(stored, 1) ? "expired" : "failed";
    return [{ outcome, status, reply: isTaken ? "" : credentials.hide(reply) }, request];
  }

  private write(lines: readonly string[]): Promise<void> {
    const { bucket, endpoint } = this.manifest;
    const progress = progressLine(endpoint, { ...this.progress, settled: this.queue.settled });
    return this.context.database.write(bucket, [...lines, progress]);
  }

  /** Nothing more is sent until this is stored, so a relay that dies repeats one request at most. */
  private async record(stored: Stored, receipt: Receipt, request: Request | undefined): Promise<void> {
    const { log, database, once } = this.context;
    const { bucket, destination } = this.manifest;
    const { outcome, status, reply } = receipt;
    const event = request ? `${request.level} ${JSON.stringify(request.id)}` : "a row";
    const why = [destination.kind === "http" && outcome !== "sent" && status && `HTTP ${status}`, reply];
    log.say(
      [`${outcome} ${event} of ${stored.tags._check_id} to ${describe(destination)}`, ...why]
        .filter(Boolean)
        .join(": "),
    );
    if (outcome === "refused" || outcome === "expired") this.undelivered++;

    const history = request && status ? [notificationLine(stored, request, receipt)] : [];
    const isTogether = bucket === "_monitoring";
    for (;;) {
      try {
        await this.write([receiptLine(stored, receipt), ...(isTogether ? history : [])]);
        break;
      } catch (error) {
        // As for a request that is older than its bucket keeps points. `settled` will pass it all the same.
        if (error instanceof Rejected && !error.isAboutAccess) return log.say(error.message);
        if (once || this.isStopped) throw error;
        log.trouble("database", error);
        await this.pause(1000);
      }
    }
    if (!isTogether && history.length)
      await database.write("_monitoring", history).catch((error) => log.trouble("history", error));
  }

  async close(): Promise<void> {
    await this.sender.close?.();
  }
}
