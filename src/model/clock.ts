import { NotModelled } from "./go/values.ts";

const MOST_TICKS = 2_000_000;

interface Timer {
  readonly time: bigint;
  readonly fire: () => void;
}

/** The wall clock that tickers and barriers follow. It moves with the data. */
export class Clock {
  /** The latest first. */
  private readonly timers: Timer[] = [];
  private ticks = 0;

  constructor(public now: bigint) {}

  /** Timers of one instant fire in the order in which they were set. The result cancels this one. */
  at(time: bigint, fire: () => void): () => void {
    const timer = { time, fire };
    this.timers.splice(this.timers.findLastIndex((other) => other.time > time) + 1, 0, timer);
    return () => {
      const index = this.timers.indexOf(timer);
      if (index >= 0) this.timers.splice(index, 1);
    };
  }

  /** Fires at each time that `next` gives after the last one, until it gives none. */
  repeat(next: (last: bigint) => bigint | undefined, fire: (time: bigint) => void): void {
    const time = next(this.now);
    if (time === undefined) return;
    this.at(time, () => {
      this.repeat(next, fire);
      fire(time);
    });
  }

  advance(to: bigint): void {
    for (let timer = this.timers.at(-1); timer && timer.time <= to; timer = this.timers.at(-1)) {
      if (++this.ticks > MOST_TICKS) throw new NotModelled(`a replay of more than ${MOST_TICKS} ticks`);
      this.timers.pop();
      this.now = timer.time;
      timer.fire();
    }
    if (to > this.now) this.now = to;
  }
}
