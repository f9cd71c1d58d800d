import type { Value } from "./value.ts";

/** A list of labels. Equal lists are one object, so code can remember where it found a label in a shape. */
export class Shape {
  static readonly EMPTY = new Shape([]);
  private readonly longer = new Map<string, Shape>();
  private positions: Map<string, number> | undefined;
  private byLabel: readonly number[] | undefined;

  private constructor(readonly labels: readonly string[]) {}

  static of(labels: readonly string[]): Shape {
    let shape = Shape.EMPTY;
    for (const label of labels) shape = shape.plus(label);
    return shape;
  }

  plus(label: string): Shape {
    let shape = this.longer.get(label);
    if (!shape) this.longer.set(label, (shape = new Shape([...this.labels, label])));
    return shape;
  }

  /** -1 if the label is absent. */
  indexOf(label: string): number {
    this.positions ??= new Map(this.labels.map((each, index) => [each, index] as const).reverse());
    return this.positions.get(label) ?? -1;
  }

  has(label: string): boolean {
    return this.indexOf(label) >= 0;
  }

  /** The indexes, in the order of their labels. */
  get sorted(): readonly number[] {
    const { labels } = this;
    return (this.byLabel ??= [...labels.keys()].sort((a, b) => (labels[a]! < labels[b]! ? -1 : 1)));
  }
}

export class FluxRecord {
  static readonly EMPTY = new FluxRecord(Shape.EMPTY, []);

  constructor(
    readonly shape: Shape,
    readonly values: readonly Value[],
  ) {}

  static of(entries: readonly (readonly [string, Value])[]): FluxRecord {
    return new FluxRecord(
      Shape.of(entries.map(([label]) => label)),
      entries.map(([, value]) => value),
    );
  }

  get nature(): "object" {
    return "object";
  }

  get(label: string): Value | undefined {
    const index = this.shape.indexOf(label);
    return index < 0 ? undefined : this.values[index];
  }

  entries(): [string, Value][] {
    return this.shape.labels.map((label, index) => [label, this.values[index]!]);
  }

  sortedEntries(): [string, Value][] {
    return this.shape.sorted.map((index) => [this.shape.labels[index]!, this.values[index]!]);
  }
}

export const record = (properties: Readonly<Record<string, Value>>): FluxRecord =>
  FluxRecord.of(Object.entries(properties));
