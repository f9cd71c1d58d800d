/** InfluxDB does not keep when a point arrived, so that is watched: a point that was not there at the last look has just come. */
import { setTimeout as sleep } from "node:timers/promises";
import { SECOND } from "../../src/parse/duration.ts";
import { startProgress } from "../terminal/progress.ts";

const PAUSE_MILLISECONDS = 1000;

export interface Watched {
  /** The times of each series' latest points. */
  look(): Promise<ReadonlyMap<string, readonly bigint[]>>;
}

export class Arrivals {
  private known: ReadonlyMap<string, readonly bigint[]> | undefined;
  /** Rounded up to a second. Undefined until a point has arrived. */
  longest: bigint | undefined;

  /** `now` is a time after the look, so a delay is never understated. */
  note(latest: ReadonlyMap<string, readonly bigint[]>, now: bigint): void {
    for (const [series, times] of this.known ? latest : []) {
      const before = new Set(this.known?.get(series));
      for (const time of times.filter((each) => !before.has(each))) {
        const delay = ((now - time + SECOND - 1n) / SECOND) * SECOND;
        if (this.longest === undefined || delay > this.longest) this.longest = delay > 0n ? delay : 0n;
      }
    }
    // A series that drops out of the sample and returns has not just arrived.
    this.known = new Map([...(this.known ?? []), ...latest]);
  }
}

/** The longest delay of each, with one query at a time. `clock` is the server's, which the tasks will go by. */
export async function watchDelays(
  watched: readonly Watched[],
  duration: bigint,
  clock: () => bigint,
): Promise<(bigint | undefined)[]> {
  const arrivals = watched.map(() => new Arrivals());
  const [start, seconds] = [clock(), Number(duration / SECOND)];
  const progress = startProgress("Watching", seconds);
  try {
    for (let shown = 0; ; await sleep(PAUSE_MILLISECONDS)) {
      const elapsed = Number((clock() - start) / SECOND);
      for (const [index, each] of watched.entries()) arrivals[index]!.note(await each.look(), clock());
      if (elapsed >= seconds) return arrivals.map(({ longest }) => longest);
      for (; shown < elapsed; shown++) progress.tick();
    }
  } finally {
    progress.stop();
  }
}
