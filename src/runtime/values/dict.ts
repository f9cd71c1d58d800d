import { fail } from "../errors.ts";
import { compare } from "./compare.ts";
import { Duration, Null, unboxed, type Value } from "./value.ts";

type Entry = readonly [key: Value, value: Value];

const identity = (key: Value): Value =>
  key instanceof Duration ? `${key.months} ${key.nanoseconds}` : unboxed(key);

export class Dict {
  private readonly byKey = new Map<Value, Entry>();

  /** Of two entries with one key, the later stays. */
  constructor(entries: Iterable<Entry> = []) {
    for (const entry of entries) {
      if (entry[0] instanceof Null) fail("null value cannot be used as a dictionary key");
      this.byKey.set(identity(entry[0]), entry);
    }
  }

  get nature(): "dictionary" {
    return "dictionary";
  }

  get(key: Value): Value | undefined {
    return this.byKey.get(identity(key))?.[1];
  }

  with(key: Value, value: Value): Dict {
    return new Dict([...this.byKey.values(), [key, value]]);
  }

  without(key: Value): Dict {
    const removed = this.byKey.get(identity(key));
    return new Dict([...this.byKey.values()].filter((entry) => entry !== removed));
  }

  /** In the order of the keys. */
  entries(): Entry[] {
    return [...this.byKey.values()].sort(([a], [b]) => compare(a, b));
  }
}
