/** What InfluxDB holds for a batch task to query. */
import { dbrpName, type Survey } from "../../estate/survey.ts";
import type { Measurement as Source } from "../../parse/influxql/tree.ts";
import { matches, regex } from "../go/regex.ts";
import { compareText } from "../go/values.ts";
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

export class Database {
  private readonly found = new Map<Source, Measurement[]>();

  constructor(
    private readonly points: readonly PlainPoint[],
    private readonly survey?: Survey,
  ) {}

  measurementsOf(source: Source): Measurement[] {
    const known = this.found.get(source);
    if (known) return known;
    const bucket = dbrpName({ survey: this.survey }, source);
    const measurements = [
      ...groupBy(
        this.points.filter((point) => point.bucket === bucket),
        (point) => point.measurement,
      ),
    ]
      .filter(([name]) => (source.isRegex ? matches(regex(source.name), name) : name === source.name))
      .map(([name, points]) => measurementOf(name, points));
    this.found.set(source, measurements);
    return measurements;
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
