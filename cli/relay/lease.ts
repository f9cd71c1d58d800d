/**
 * Keeps two relays off one endpoint. InfluxDB has no lock, so a relay writes its claim and then reads the others':
 * of two that claim at once, at least one sees the other and gives way.
 */
import { randomUUID } from "node:crypto";
import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import type { Database } from "./database.ts";
import { type Beat, beatLine, LEASE_SECONDS, liveRelays } from "./heartbeat.ts";

/** A holder stops well before the others take it for dead. */
const HELD_MS = (LEASE_SECONDS - 3) * 1000;

/** Containers can share a host's name and not its processes. Empty where the system does not tell. */
function machineId(): string {
  try {
    return readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim() + readlinkSync("/proc/self/ns/pid");
  } catch {
    return "";
  }
}

function hasEnded(pid: number): boolean {
  try {
    return !process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}

export class Lease {
  private readonly self = { id: randomUUID(), host: hostname(), pid: process.pid, machine: machineId() };
  private held = new Map<string, object>();
  private heldUntil = 0;

  constructor(
    private readonly database: Database,
    private readonly bucket: string,
  ) {}

  /** The same object for as long as the endpoint is held without a break. After a break, another relay may have sent. */
  termOf(endpoint: string): object | undefined {
    return performance.now() < this.heldUntil ? this.held.get(endpoint) : undefined;
  }

  /** Holds as many of `wanted` as are free, and gives the relays that have the rest. */
  async renew(wanted: readonly string[]): Promise<Beat[]> {
    const isNew = (endpoint: string): boolean => !this.termOf(endpoint);
    let rivals = wanted.some(isNew) ? await this.rivals(wanted) : [];
    const isFree = (endpoint: string): boolean => !rivals.some((rival) => rival.endpoints.includes(endpoint));
    const claimed = wanted.filter((endpoint) => !isNew(endpoint) || isFree(endpoint));
    const claimedAt = performance.now();
    await this.claim(claimed);
    // A term that runs out from here on is no break: the claim was written within it.
    const kept = new Map(claimed.map((endpoint) => [endpoint, this.termOf(endpoint)]));
    if ([...kept.values()].includes(undefined)) rivals = await this.rivals(wanted);
    const won = claimed.filter((endpoint) => kept.get(endpoint) ?? isFree(endpoint));
    this.held = new Map(won.map((endpoint) => [endpoint, kept.get(endpoint) ?? {}]));
    this.heldUntil = claimedAt + HELD_MS;
    if (won.length < claimed.length) await this.claim(won);
    return rivals;
  }

  /** Lets another relay take over at once. */
  async release(): Promise<void> {
    this.held.clear();
    await this.claim([]);
  }

  private claim(endpoints: string[]): Promise<void> {
    return this.database.write(this.bucket, [beatLine({ ...this.self, endpoints })]);
  }

  private async rivals(wanted: readonly string[]): Promise<Beat[]> {
    const { id, machine } = this.self;
    return (await liveRelays((flux) => this.database.rows(flux), this.bucket)).filter(
      (beat) =>
        beat.id !== id &&
        beat.endpoints.some((endpoint) => wanted.includes(endpoint)) &&
        !(machine && beat.machine === machine && beat.pid > 0 && hasEnded(beat.pid)),
    );
  }
}
