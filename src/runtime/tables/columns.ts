import { fail } from "../errors.ts";
import { FluxRecord, Shape } from "../values/record.ts";
import { isColumnType, natureOf, nullOf, type ColumnType, type Value } from "../values/value.ts";

/** Labels with their types. Equal lists are one object, so work that depends only on them is done once. */
export class Columns {
  static readonly NONE = new Columns(Shape.EMPTY, []);
  private readonly longer: Partial<Record<ColumnType, Map<string, Columns>>> = {};
  private nulls: FluxRecord | undefined;

  private constructor(
    readonly shape: Shape,
    readonly types: readonly ColumnType[],
  ) {}

  /** The columns that would hold a record. */
  static holding({ shape, values }: FluxRecord): Columns {
    return shape.labels.reduce(
      (all, label, index) => all.plus(label, columnTypeOf(values[index]!)),
      Columns.NONE,
    );
  }

  get labels(): readonly string[] {
    return this.shape.labels;
  }

  /** A row of nulls, which also serves as a sample of the types. */
  get blank(): FluxRecord {
    return (this.nulls ??= new FluxRecord(this.shape, this.types.map(nullOf)));
  }

  plus(label: string, type: ColumnType): Columns {
    const byLabel = (this.longer[type] ??= new Map());
    let columns = byLabel.get(label);
    if (columns) return columns;
    if (this.has(label)) fail(`table builder already has column with label ${label}`);
    byLabel.set(label, (columns = new Columns(this.shape.plus(label), [...this.types, type])));
    return columns;
  }

  /** Changes a column's type, or adds the column. */
  with(label: string, type: ColumnType): Columns {
    const at = this.indexOf(label);
    if (at < 0) return this.plus(label, type);
    if (this.types[at] === type) return this;
    return this.labels.reduce(
      (all, each, i) => all.plus(each, i === at ? type : this.types[i]!),
      Columns.NONE,
    );
  }

  pick(indexes: readonly number[]): Columns {
    return indexes.reduce((all, index) => all.plus(this.labels[index]!, this.types[index]!), Columns.NONE);
  }

  union(other: Columns): Columns {
    if (other === this) return this;
    return other.labels.reduce((all: Columns, label, index) => {
      const [mine, theirs] = [all.typeOf(label), other.types[index]!];
      if (mine && mine !== theirs)
        fail(`schema collision detected: column "${label}" is both of type ${theirs} and ${mine}`);
      return mine ? all : all.plus(label, theirs);
    }, this);
  }

  has(label: string): boolean {
    return this.shape.has(label);
  }

  indexOf(label: string): number {
    return this.shape.indexOf(label);
  }

  indexesWhere(keep: (label: string, index: number) => boolean): number[] {
    const indexes: number[] = [];
    this.labels.forEach((label, index) => keep(label, index) && indexes.push(index));
    return indexes;
  }

  typeOf(label: string): ColumnType | undefined {
    return this.shape.has(label) ? this.types[this.indexOf(label)] : undefined;
  }

  /** The index of a column that must be there, and must be of the type if one is given. */
  require(label: string, type?: ColumnType): number {
    const index = this.indexOf(label);
    if (index < 0) fail(`column "${label}" does not exist`);
    if (type && this.types[index] !== type)
      fail(`column "${label}" is of type ${this.types[index]}, not ${type}`);
    return index;
  }
}

export function columnTypeOf(value: Value): ColumnType {
  const nature = natureOf(value);
  return isColumnType(nature) ? nature : fail(`cannot represent the type ${nature} as column data`);
}

/** Remembers what was worked out for each list of columns. */
export function byColumns<T>(work: (columns: Columns) => T): (columns: Columns) => T {
  const done = new Map<Columns, T>();
  return (columns) => {
    if (!done.has(columns)) done.set(columns, work(columns));
    return done.get(columns)!;
  };
}
