import { round } from "../go/time.ts";
import type { Row } from "../messages.ts";

/** Gathers neighbouring rows of one rounded time, and hands them over when another time comes or when told to. */
export class Moments {
  private rows: Row[] = [];
  time = 0n;

  constructor(
    private readonly tolerance: bigint,
    private readonly handOver: (rows: readonly Row[], time: bigint) => void,
  ) {}

  add(row: Row): void {
    const time = round(row.time, this.tolerance);
    if (time !== this.time) this.flush();
    this.time = time;
    this.rows.push({ ...row, time });
  }

  flush(): void {
    const { rows } = this;
    this.rows = [];
    if (rows.length > 0) this.handOver(rows, this.time);
  }
}
