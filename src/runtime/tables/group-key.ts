import { compare } from "../values/compare.ts";
import { FluxRecord } from "../values/record.ts";
import { COLUMN_TYPES, type Value } from "../values/value.ts";
import { Columns, columnTypeOf } from "./columns.ts";
import { cellId, pick, type Row } from "./row.ts";

export class GroupKey {
  static readonly NONE = new GroupKey(Columns.NONE, []);
  private text: string | undefined;

  constructor(
    readonly columns: Columns,
    readonly values: Row,
  ) {}

  get id(): string {
    const { labels, types, shape } = this.columns;
    return (this.text ??= shape.sorted
      .map((i) => `${labels[i]}\0${types[i]}\0${cellId(this.values[i]!)}`)
      .join("\0"));
  }

  get record(): FluxRecord {
    return new FluxRecord(this.columns.shape, this.values);
  }

  has(label: string): boolean {
    return this.columns.has(label);
  }

  get(label: string): Value | undefined {
    return this.has(label) ? this.values[this.columns.indexOf(label)] : undefined;
  }

  with(label: string, value: Value): GroupKey {
    const columns = this.columns.with(label, columnTypeOf(value));
    const values = this.values.slice();
    values[columns.indexOf(label)] = value;
    return new GroupKey(columns, values);
  }

  /** Those of the labels that it has, in their order. */
  only(labels: readonly string[]): GroupKey {
    const indexes = labels.map((label) => this.columns.indexOf(label)).filter((index) => index >= 0);
    return new GroupKey(this.columns.pick(indexes), pick(this.values, indexes));
  }
}

/** The order in which the server hands on tables that it has gathered. */
export function compareKeys(a: GroupKey, b: GroupKey): number {
  if (a === b) return 0;
  const [left, right] = [a.columns.shape.sorted, b.columns.shape.sorted];
  for (let at = 0; at < left.length && at < right.length; at++) {
    const i = left[at]!;
    const j = right[at]!;
    if (a.columns !== b.columns) {
      const different =
        compare(b.columns.labels[j]!, a.columns.labels[i]!) ||
        COLUMN_TYPES.indexOf(a.columns.types[i]!) - COLUMN_TYPES.indexOf(b.columns.types[j]!);
      if (different) return different;
    }
    const order = compare(a.values[i]!, b.values[j]!);
    if (order) return order;
  }
  return left.length - right.length;
}
