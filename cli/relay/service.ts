/** The relay's loop: it follows the tasks' folder, holds its endpoints, and wakes the couriers that have work. */
import { setTimeout as sleep } from "node:timers/promises";
import { isDeepStrictEqual } from "node:util";
import { isRelayQueue, type Manifest } from "../../src/delivery/relay-manifest.ts";
import { attempt, CommandError } from "../errors.ts";
import { Courier } from "./courier.ts";
import type { Credentials } from "./credentials.ts";
import { type Database, Rejected } from "./database.ts";
import { describe } from "./describe.ts";
import { LEASE_SECONDS } from "./heartbeat.ts";
import { Lease } from "./lease.ts";
import type { Log } from "./log.ts";
import { readManifests } from "./manifests.ts";
import { senderFor } from "./senders/index.ts";
import { Watch } from "./watch.ts";

const POLL_MS = 1000;
const BEAT_MS = 3000;

export interface ServiceContext {
  readonly folder: string;
  readonly database: Database;
  readonly credentials: Credentials;
  readonly log: Log;
  readonly commandTimeoutMs: number;
  readonly once: boolean;
  readonly stopping: AbortSignal;
}

interface Served {
  readonly courier: Courier;
  isDue: boolean;
  /** The term in which its last round began. */
  term?: object;
  round?: Promise<void>;
}

export class Service {
  /** Whether InfluxDB answered its last poll. */
  isWell = false;
  private hasBeenWell = false;
  private readonly served = new Map<string, Served>();
  private readonly buckets = new Map<string, { lease: Lease; watch: Watch }>();
  private readonly strangers = new Set<string>();
  private failure: unknown;

  constructor(private readonly context: ServiceContext) {}

  private async serve(manifest: Manifest): Promise<void> {
    const { database, credentials, log, commandTimeoutMs, once } = this.context;
    const { endpoint, bucket, destination, timeoutMs } = manifest;
    const own = this.buckets.get(bucket) ?? {
      lease: new Lease(database, bucket),
      watch: new Watch(database, bucket),
    };
    this.buckets.set(bucket, own);
    const sender = await senderFor(destination, { credentials, timeoutMs, commandTimeoutMs });
    const term = (): object | undefined => own.lease.termOf(endpoint);
    const courier = new Courier(manifest, sender, { database, credentials, log, once, term });
    this.served.set(endpoint, { courier, isDue: true });
    if (!once) log.say(`serving ${describe(destination)}`);
  }

  /** A destination that has changed finishes what it has in flight, and is taken up again on a later turn. */
  private async followFolder(): Promise<void> {
    const { folder, log } = this.context;
    const found = attempt(() => readManifests(folder));
    const problems = found instanceof CommandError ? [found] : found.problems;
    if (problems.length) log.trouble("folder", problems.map(({ message }) => message).join(" "));
    else log.mended("folder");
    if (found instanceof CommandError) return;
    const wanted = new Map(found.manifests.map((manifest) => [manifest.endpoint, manifest]));
    for (const [endpoint, { courier, round }] of this.served) {
      if (!courier.isStopped && isDeepStrictEqual(courier.manifest, wanted.get(endpoint))) continue;
      courier.stop();
      if (round) continue;
      await courier.close();
      this.served.delete(endpoint);
      if (!wanted.has(endpoint)) log.say(`no longer serving ${describe(courier.manifest.destination)}`);
    }
    for (const [endpoint, manifest] of wanted) if (!this.served.has(endpoint)) await this.serve(manifest);
  }

  private async beat(): Promise<void> {
    const { database, log } = this.context;
    await database.setClock();
    for (const [bucket, { lease }] of this.buckets) {
      const own = [...this.served].filter(([, { courier }]) => courier.manifest.bucket === bucket);
      const [rival] = await lease.renew(own.map(([endpoint]) => endpoint));
      if (rival)
        log.trouble(
          `rival ${bucket}`,
          `standing by: the relay on ${rival.host} (process ${rival.pid}) is at work`,
        );
      else log.mended(`rival ${bucket}`, "the other relay is gone: taking over");
    }
  }

  private async poll(): Promise<void> {
    for (const [bucket, { watch }] of this.buckets)
      for (const endpoint of await watch.changed()) {
        const served = this.served.get(endpoint);
        if (served) served.isDue = true;
        else this.remarkOnStranger(endpoint, bucket);
      }
  }

  /** Those of other estates are none of this relay's business. */
  private remarkOnStranger(endpoint: string, bucket: string): void {
    const estateOf = (queue: string): string => queue.slice(0, queue.indexOf(":") + 1);
    const isOurs =
      isRelayQueue(endpoint) && [...this.served.keys()].some((own) => estateOf(own) === estateOf(endpoint));
    if (!isOurs || this.strangers.has(endpoint)) return;
    this.strangers.add(endpoint);
    this.context.log.say(
      `ignored the rows of ${endpoint} in ${bucket}: ${this.context.folder} names no such destination`,
    );
  }

  private startRounds(): void {
    for (const [endpoint, served] of this.served) {
      const { courier } = served;
      const term = this.buckets.get(courier.manifest.bucket)?.lease.termOf(endpoint);
      if (!term || served.round || courier.isStopped) continue;
      if (!served.isDue && (this.context.once || served.term === term)) continue;
      Object.assign(served, { isDue: false, term });
      served.round = courier
        .round()
        .catch((error) => (this.fail(error), false))
        .then((isComplete) => {
          served.isDue ||= !isComplete && !this.context.once;
          served.round = undefined;
        });
    }
  }

  private fail(error: unknown): void {
    const isMisconfigured = !this.hasBeenWell && error instanceof Rejected && error.isAboutAccess;
    if (this.context.once || isMisconfigured) this.failure ??= error;
    else this.context.log.trouble("database", error);
  }

  private get rounds(): Promise<void>[] {
    return [...this.served.values()].flatMap(({ round }) => round ?? []);
  }

  /** With `once`, it waits as long as a dead relay's hold can last, and then leaves the rest to the live one. */
  private isOver(startedAt: number): boolean {
    const { once, stopping } = this.context;
    if (stopping.aborted || this.failure) for (const { courier } of this.served.values()) courier.stop();
    if (this.rounds.length) return false;
    if (stopping.aborted || this.failure) return true;
    const isWaiting = [...this.served.values()].some(({ isDue }) => isDue);
    return once && (!isWaiting || performance.now() - startedAt > LEASE_SECONDS * 1000 + 2 * BEAT_MS);
  }

  /** Gives the number of requests that it could not deliver. */
  async run(): Promise<number> {
    const { log, once, stopping } = this.context;
    const startedAt = performance.now();
    stopping.addEventListener("abort", () => {
      this.served.forEach(({ courier }) => courier.stop());
      log.say("stopping");
    });
    let nextBeat = 0;
    do {
      try {
        if (performance.now() >= nextBeat) {
          if (!once || !nextBeat) await this.followFolder();
          // Uneven, so that two relays which gave way to each other do not meet again.
          nextBeat = performance.now() + BEAT_MS * (0.5 + Math.random() / 2);
          await this.beat();
        }
        await this.poll();
        this.isWell = this.hasBeenWell = true;
        log.mended("database", "InfluxDB answers again");
        if (!stopping.aborted) this.startRounds();
      } catch (error) {
        this.isWell = false;
        this.fail(error);
      }
      await this.rest();
    } while (!this.isOver(startedAt));

    const couriers = [...this.served.values()].map(({ courier }) => courier);
    await Promise.allSettled([
      ...couriers.map((courier) => courier.close()),
      ...[...this.buckets.values()].map(({ lease }) => lease.release()),
    ]);
    if (this.failure) throw this.failure;
    return couriers.reduce((sum, { undelivered }) => sum + undelivered, 0);
  }

  /** Until the next poll, or until there is a reason to end. */
  private async rest(): Promise<void> {
    const { once, stopping } = this.context;
    const { rounds } = this;
    const awake = new AbortController();
    const wake = (): void => awake.abort();
    if (this.failure && !rounds.length) return;
    if (stopping.aborted || (once && rounds.length)) void Promise.all(rounds).then(wake);
    stopping.addEventListener("abort", wake, { signal: awake.signal });
    await sleep(POLL_MS, undefined, { signal: awake.signal }).catch(() => {});
    wake();
  }
}
