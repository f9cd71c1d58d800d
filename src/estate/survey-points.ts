/** Makes a survey from points. A file of points says nothing of default policies, or of how late points arrive. */
import { grouped } from "./grouped.ts";
import { EMPTY_SURVEY, type FieldType, type Observed, type Survey } from "./survey.ts";

type Value = number | bigint | string | boolean | { readonly uint: bigint };

export interface SurveyedPoint {
  /** `db/rp`. */
  readonly bucket: string;
  readonly measurement: string;
  readonly tags: Readonly<Record<string, string>>;
  readonly fields: Readonly<Record<string, Value>>;
  readonly time: bigint;
}

function typeOf(value: Value): FieldType {
  if (typeof value === "number") return "float";
  if (typeof value === "bigint") return "int";
  if (typeof value === "string") return "string";
  return typeof value === "boolean" ? "bool" : "uint";
}

const ascending = (times: Iterable<bigint>): bigint[] => [...times].sort((a, b) => Number(a - b));

/** The median time between two points of a series. */
export function usualInterval(timesOfSeries: readonly (readonly bigint[])[]): bigint | undefined {
  const gaps = timesOfSeries.flatMap((times) => {
    const sorted = ascending(new Set(times));
    return sorted.slice(1).map((time, index) => time - sorted[index]!);
  });
  const median = ascending(gaps)[gaps.length >> 1];
  // Agents stamp points a little unevenly, which is no part of their interval.
  const grain = median && [1_000_000_000n, 1_000_000n, 1n].find((unit) => 10n * median >= 9n * unit);
  return grain && ((median + grain / 2n) / grain) * grain;
}

function observe(points: readonly SurveyedPoint[]): Observed {
  const tags = new Set<string>();
  const fields = new Map<string, FieldType[]>();
  for (const point of points) {
    for (const name of Object.keys(point.tags)) tags.add(name);
    for (const [name, value] of Object.entries(point.fields)) {
      const types = fields.get(name) ?? [];
      if (!types.includes(typeOf(value))) fields.set(name, [...types, typeOf(value)]);
    }
  }
  const names = [...tags].sort();
  const series = grouped(points, (point) => JSON.stringify(names.map((name) => point.tags[name])));
  const interval = usualInterval([...series.values()].map((own) => own.map(({ time }) => time)));
  return { tags: names, fields, series: series.size, ...(interval && { interval }) };
}

export function surveyOfPoints(points: Iterable<SurveyedPoint>): Survey {
  const measurements = [...grouped(points, ({ bucket }) => bucket)].map(([bucket, inBucket]) => {
    const byName = [...grouped(inBucket, ({ measurement }) => measurement)];
    return [bucket, new Map(byName.map(([name, own]) => [name, observe(own)]))] as const;
  });
  return { ...EMPTY_SURVEY, measurements: new Map(measurements) };
}
