/** A float is a number and an int a bigint. */
export type FieldValue = number | bigint | string | boolean | { readonly uint: bigint };

export interface Point {
  readonly bucket: string;
  readonly measurement: string;
  readonly tags: Readonly<Record<string, string>>;
  readonly fields: Readonly<Record<string, FieldValue>>;
  /** Nanoseconds since 1970. */
  readonly time: bigint;
}

/** The points of a series that are read from one text share their tags. */
const knownIds = new WeakMap<Point["tags"], { measurement: string; id: string }>();

export function seriesId({ measurement, tags }: Point): string {
  const known = knownIds.get(tags);
  if (known?.measurement === measurement) return known.id;
  let id = measurement;
  for (const key of Object.keys(tags).sort()) id += `\0${key}\0${tags[key]}`;
  knownIds.set(tags, { measurement, id });
  return id;
}

/** What a list of writes leaves behind: a later one adds to, or replaces, the fields of its series and time. */
export function finalPoints(written: Iterable<Point>): Point[] {
  const merged = new Map<string, Point>();
  for (const point of written) {
    const id = `${point.time}\0${point.bucket}\0${seriesId(point)}`;
    const earlier = merged.get(id);
    merged.set(id, earlier ? { ...point, fields: { ...earlier.fields, ...point.fields } } : point);
  }
  return [...merged.values()];
}
