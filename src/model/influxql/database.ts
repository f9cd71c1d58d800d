/** What InfluxDB holds for a batch task to query. */
import { dbrpName, type Survey } from "../../estate/survey.ts";
import type { Select, Measurement as Source } from "../../parse/influxql/tree.ts";
import { matches, regex } from "../go/regex.ts";
import { compareText, TypedInt } from "../go/values.ts";
import { groupBy } from "../lists.ts";
import { byTime, type Field, type Row, sortedKeys, withEntries } from "../messages.ts";
import { rowOf } from "../points.ts";
import type { PlainPoint } from "../types.ts";

export type FieldType = "float" | "integer" | "string" | "boolean";

export interface Measurement {
  readonly name: string;
  /** By time, then by series. */
  readonly rows: readonly Row[];
  readonly fields: ReadonlyMap<string, FieldType>;
  readonly tags: ReadonlySet<string>;
}

function fieldType(value: Field): FieldType {
  if (typeof value === "number") return "float";
  return typeof value === "string" ? "string" : typeof value === "boolean" ? "boolean" : "integer";
}

/** A point written again keeps the fields that the new one lacks. */
function measurementOf(name: string, points: readonly PlainPoint[]): Measurement {
  const stored = new Map<string, Row & { series: string }>();
  const [fields, tags] = [new Map<string, FieldType>(), new Set<string>()];
  for (const row of points.map(rowOf)) {
    const series = sortedKeys(row.tags)
      .map((tag) => `${tag}=${row.tags.get(tag)}`)
      .join(",");
    const earlier = stored.get(`${row.time} ${series}`);
    stored.set(`${row.time} ${series}`, {
      ...row,
      series,
      fields: earlier ? withEntries(earlier.fields, row.fields) : row.fields,
    });
    for (const tag of row.tags.keys()) tags.add(tag);
    for (const [field, value] of row.fields) fields.set(field, fieldType(value));
  }
  return {
    name,
    fields,
    tags,
    rows: [...stored.values()].sort((a, b) => byTime(a, b) || compareText(a.series, b.series)),
  };
}

const STRONGEST_FIRST: readonly FieldType[] = ["float", "integer", "string", "boolean"];

/** A query gives a name one type in all its measurements. Integers become floats, and other types are left out. */
function inOneType(measurements: readonly Measurement[]): Measurement[] {
  const typeOf = (name: string): FieldType =>
    STRONGEST_FIRST.find((type) => measurements.some(({ fields }) => fields.get(name) === type))!;
  return measurements.map((measurement) => {
    const outranked = [...measurement.fields].filter(([name, type]) => type !== typeOf(name));
    if (!outranked.length) return measurement;
    const rows = measurement.rows.map((row) => {
      const fields = new Map(row.fields);
      for (const [name, type] of outranked) {
        const value = fields.get(name);
        if (type !== "integer" || value === undefined) fields.delete(name);
        else fields.set(name, Number(value instanceof TypedInt ? value.value : value));
      }
      return { ...row, fields };
    });
    return {
      ...measurement,
      rows,
      fields: new Map([...measurement.fields.keys()].map((name) => [name, typeOf(name)])),
    };
  });
}

export class Database {
  private readonly found = new Map<Select, Measurement[]>();

  constructor(
    private readonly points: readonly PlainPoint[],
    private readonly survey?: Survey,
  ) {}

  measurementsIn(select: Select): Measurement[] {
    const measurements =
      this.found.get(select) ??
      inOneType(
        select.sources.flatMap((source) =>
          source.kind === "measurement" ? this.measurementsOf(source) : [],
        ),
      );
    this.found.set(select, measurements);
    return measurements;
  }

  private measurementsOf(source: Source): Measurement[] {
    const bucket = dbrpName({ survey: this.survey }, source);
    return [
      ...groupBy(
        this.points.filter((point) => point.bucket === bucket),
        (point) => point.measurement,
      ),
    ]
      .filter(([name]) => (source.isRegex ? matches(regex(source.name), name) : name === source.name))
      .map(([name, points]) => measurementOf(name, points));
  }
}

function firstFrom(rows: readonly Row[], time: bigint): number {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((rows[middle]?.time ?? time) < time) low = middle + 1;
    else high = middle;
  }
  return low;
}

export const rowsBetween = (rows: readonly Row[], start: bigint, stop: bigint): Row[] =>
  rows.slice(firstFrom(rows, start), firstFrom(rows, stop));
