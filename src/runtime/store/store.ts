/** Buckets in memory, with InfluxDB's rules for writing. */
import { fail } from "../errors.ts";
import { compare, compareStrings } from "../values/compare.ts";
import { DAY, truncateLikeGo, WEEK } from "../values/time.ts";
import { natureOf, Time, UInt, type ColumnType, type Value } from "../values/value.ts";
import { seriesId, type FieldValue, type Point } from "./point.ts";

/** One field of one series, in the order of time. */
export class Samples {
  private times: Time[] = [];
  private values: Value[] = [];
  private ordered = true;

  constructor(readonly field: string) {}

  add(time: Time, value: Value): void {
    const last = this.times.at(-1)?.value;
    if (last === time.value) {
      this.values[this.values.length - 1] = value;
      return;
    }
    if (last !== undefined && last > time.value) this.ordered = false;
    this.times.push(time);
    this.values.push(value);
  }

  /** False only if it has nothing from `start` up to `stop`. */
  reaches(start: bigint, stop: bigint): boolean {
    return !this.ordered || (this.times[0]!.value < stop && this.times.at(-1)!.value >= start);
  }

  /** Visits those from `start` up to `stop`, or only the last of them. */
  scan(start: bigint, stop: bigint, onlyLast: boolean, visit: (time: Time, value: Value) => void): void {
    if (!this.ordered) this.order();
    const [first, end] = [this.search(start), this.search(stop)];
    for (let i = onlyLast ? Math.max(first, end - 1) : first; i < end; i++)
      visit(this.times[i]!, this.values[i]!);
  }

  private search(time: bigint): number {
    let [low, high] = [0, this.times.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.times[middle]!.value < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** Of two values for one time, the later write stays. */
  private order(): void {
    const { times, values } = this;
    [this.times, this.values, this.ordered] = [[], [], true];
    for (const i of [...times.keys()].sort((a, b) => compare(times[a]!, times[b]!)))
      this.add(times[i]!, values[i]!);
  }
}

export interface Series {
  readonly measurement: string;
  /** In the order of their keys. */
  readonly tags: ReadonlyMap<string, string>;
  readonly id: string;
  /** In the order of their names. */
  readonly fields: Samples[];
}

const TYPE_NAMES: Partial<Record<ColumnType, string>> = { int: "integer", uint: "unsigned", bool: "boolean" };
const RESERVED_TAGS = ["time", "_field", "_measurement"];
const SYSTEM_BUCKETS = ["_monitoring", "_tasks"];

const valueOf = (field: FieldValue): Value => (typeof field === "object" ? new UInt(field.uint) : field);
class Bucket {
  private readonly byId = new Map<string, Series>();
  /** By measurement, and all of them under `undefined`. */
  private readonly sorted = new Map<string | undefined, Series[]>();
  /** A field has one type in each measurement and shard. */
  private readonly types = new Map<bigint, Map<string, Map<string, string>>>();

  constructor(private readonly shardLength: bigint) {}

  seriesIn(name?: string): readonly Series[] {
    if (!this.sorted.has(name)) {
      const found = [...this.byId.values()].filter(
        ({ measurement }) => measurement === (name ?? measurement),
      );
      this.sorted.set(
        name,
        found.sort((a, b) => compareStrings(a.id, b.id)),
      );
    }
    return this.sorted.get(name)!;
  }

  /** Gives the reason, if the point is dropped. */
  write(point: Point): string | undefined {
    const { measurement, tags } = point;
    const reserved = RESERVED_TAGS.find((tag) => Object.hasOwn(tags, tag));
    if (reserved)
      return `invalid tag key: input tag "${reserved}" on measurement "${measurement}" is invalid`;
    const fields = Object.entries(point.fields).filter(([name]) => name !== "time");
    if (fields.length === 0)
      return `invalid field name: input field "time" on measurement "${measurement}" is invalid`;
    const types = this.typesAround(point);
    const typeName = (field: FieldValue): string => {
      const nature = natureOf(valueOf(field)) as ColumnType;
      return TYPE_NAMES[nature] ?? nature;
    };
    for (const [name, field] of fields) {
      const [known, given] = [types.get(name), typeName(field)];
      if (!known || known === given) continue;
      return `field type conflict: input field "${name}" on measurement "${measurement}" is type ${given}, already exists as type ${known}`;
    }
    const series = this.seriesOf(point);
    const time = new Time(point.time);
    for (const [name, field] of fields) {
      if (!types.has(name)) types.set(name, typeName(field));
      this.samplesOf(series, name).add(time, valueOf(field));
    }
    return undefined;
  }

  private typesAround({ time, measurement }: Point): Map<string, string> {
    const start = truncateLikeGo(time, this.shardLength);
    if (!this.types.has(start)) this.types.set(start, new Map());
    const shard = this.types.get(start)!;
    if (!shard.has(measurement)) shard.set(measurement, new Map());
    return shard.get(measurement)!;
  }

  private seriesOf(point: Point): Series {
    const id = seriesId(point);
    let series = this.byId.get(id);
    if (series) return series;
    const tags = new Map(Object.entries(point.tags).sort(([a], [b]) => compareStrings(a, b)));
    this.byId.set(id, (series = { measurement: point.measurement, tags, id, fields: [] }));
    for (const name of [point.measurement, undefined]) this.sorted.delete(name);
    return series;
  }

  private samplesOf({ fields }: Series, name: string): Samples {
    let samples = fields.find(({ field }) => field === name);
    if (samples) return samples;
    fields.push((samples = new Samples(name)));
    fields.sort((a, b) => compareStrings(a.field, b.field));
    return samples;
  }
}

/** Every bucket exists. */
export class Store {
  private readonly buckets = new Map<string, Bucket>();
  private readonly asked = new Set<string>();

  /** The buckets that were read, and that nothing was ever written to. */
  get readInVain(): string[] {
    return [...this.asked].filter((name) => this.bucket(name).seriesIn().length === 0);
  }

  /** As on the server, the good points are stored even if others are dropped, and then the write fails. */
  write(points: Iterable<Point>, stored?: (point: Point) => void): void {
    let firstReason: string | undefined;
    let dropped = 0;
    for (const point of points) {
      const reason = this.bucket(point.bucket).write(point);
      firstReason ??= reason;
      if (reason) dropped++;
      else stored?.(point);
    }
    if (firstReason) fail(`partial write: ${firstReason} dropped=${dropped}`);
  }

  /** In the order of the server's series keys. */
  series(bucket: string, measurement?: string): readonly Series[] {
    this.asked.add(bucket);
    return this.bucket(bucket).seriesIn(measurement);
  }

  private bucket(name: string): Bucket {
    let bucket = this.buckets.get(name);
    if (bucket) return bucket;
    this.buckets.set(name, (bucket = new Bucket(SYSTEM_BUCKETS.includes(name) ? DAY : WEEK)));
    return bucket;
  }
}
