/** Finds the endpoints of a bucket that have new requests, with one cheap query for all of them. */
import { flux } from "@influxdata/influxdb-client";
import { OUTBOX } from "../../src/delivery/outbox.ts";
import type { Database } from "./database.ts";
import { LATENESS } from "./queue.ts";

export class Watch {
  /** It stands still between its steps, so a count from it changes only when a request is stored. */
  private start = 0n;
  private counts = new Map<string, unknown>();

  constructor(
    private readonly database: Database,
    private readonly bucket: string,
  ) {}

  async changed(): Promise<string[]> {
    const now = this.database.now();
    const before = this.counts;
    const steps = now - this.start > 2n * LATENESS;
    const start = steps ? now - (3n * LATENESS) / 2n : this.start;
    const rows = await this.database.rows(
      `${flux`from(bucket: ${this.bucket})`}
        |> range(start: time(v: ${start}), stop: 1m)
        |> filter(fn: (r) => r._measurement == "${OUTBOX}" and r._field == "arrival")
        |> group(columns: ["_endpoint"])
        |> count()`,
    );
    this.start = start;
    this.counts = new Map(rows.map(({ _endpoint, _value }) => [String(_endpoint), _value]));
    const endpoints = new Set([...before.keys(), ...this.counts.keys()]);
    return [...endpoints].filter((endpoint) => steps || before.get(endpoint) !== this.counts.get(endpoint));
  }
}
