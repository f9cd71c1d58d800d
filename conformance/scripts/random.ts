import { createHash } from "node:crypto";

/** Choices that depend only on the seed, on every machine. */
export class Random {
  private draws = 0;

  constructor(private readonly seed: string) {}

  /** From 0 up to 1. */
  fraction(): number {
    return createHash("md5").update(`${this.seed}/${this.draws++}`).digest().readUInt32BE() / 2 ** 32;
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** Both ends are included. */
  between(low: number, high: number): number {
    return low + Math.floor(this.fraction() * (high - low + 1));
  }

  pick<Item>(items: readonly Item[]): Item {
    const item = items[this.between(0, items.length - 1)];
    if (item === undefined) throw new Error("There is nothing to pick from.");
    return item;
  }

  /** Runs one of these. */
  oneOf<Result>(...ways: readonly (() => Result)[]): Result {
    return this.pick(ways)();
  }

  /** A list to spread: the items, or none. */
  sometimes<Item>(probability: number, ...items: readonly Item[]): readonly Item[] {
    return this.chance(probability) ? items : [];
  }
}
