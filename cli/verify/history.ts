/** `--since`: the points that a script would have been given, read back from the server. */
import { regexLiteral, stringLiteral, timeLiteral } from "../../src/emit/literals.ts";
import { SECOND } from "../../src/parse/duration.ts";
import { finalPoints, type Point } from "../../src/runtime/index.ts";
import { type Row, textOf, timeOf } from "../deploy/rows.ts";
import type { Server } from "../deploy/server.ts";
import { startProgress } from "../terminal/progress.ts";

export interface Source {
  /** As the script names it, and on the server. */
  readonly dbrp: string;
  readonly bucket: string;
  readonly measurement: string;
  readonly isPattern: boolean;
}

export interface Reach {
  readonly stop: bigint;
  readonly length: bigint;
  /** Each field of a point counts, as in storage. */
  readonly mostValues: number;
}

export interface History {
  readonly points: readonly Point[];
  readonly values: number;
  /** How far back it goes. Less than was asked for if the limit came first. */
  readonly length: bigint;
}

const SLICES = 24n;
const VALUES_A_QUERY = 100_000;
const NOT_TAGS = ["result", "_start", "_stop", "_time", "_value", "_field", "_measurement"];

function reading({ bucket, measurement, isPattern }: Source, start: bigint, stop: bigint): string {
  const pattern = measurement && regexLiteral(measurement);
  const test = isPattern ? pattern && `=~ ${pattern}` : `== ${stringLiteral(measurement)}`;
  return [
    `from(bucket: ${stringLiteral(bucket)})`,
    `range(start: ${timeLiteral(start)}, stop: ${timeLiteral(stop)})`,
    ...(test ? [`filter(fn: (r) => r._measurement ${test})`] : []),
  ].join(" |> ");
}

const pointOf = (row: Row, bucket: string): Point => ({
  bucket,
  measurement: textOf(row._measurement),
  tags: Object.fromEntries(
    Object.entries(row).flatMap(([name, value]) => (NOT_TAGS.includes(name) ? [] : [[name, textOf(value)]])),
  ),
  fields: Object.fromEntries([[textOf(row._field), row._value ?? ""]]),
  time: timeOf(row._time),
});

/** Goes back from the present in slices. Storage counts each one first, so no answer is larger than the limit. */
export async function readHistory(
  server: Server,
  sources: readonly Source[],
  reach: Reach,
): Promise<History> {
  const { stop, length, mostValues } = reach;
  const ask = (source: Source, query: string): Promise<Row[]> => server.rows(`read ${source.bucket}`, query);
  const progress = startProgress("Reading the history", Number(length / SECOND), "percent");
  const slices: Point[][] = [];
  let [covered, values, size] = [0n, 0, (length / SECOND / SLICES + 1n) * SECOND];
  try {
    while (covered < length && size > 0n) {
      const width = size < length - covered ? size : length - covered;
      const read = (source: Source): string => reading(source, stop - covered - width, stop - covered);
      let count = 0;
      for (const source of sources)
        count += Number(
          (await ask(source, `${read(source)} |> count() |> group() |> sum()`))[0]?._value ?? 0,
        );
      if (values + count > mostValues || (count > VALUES_A_QUERY && width > SECOND)) {
        size = (width / SECOND / 2n) * SECOND;
        continue;
      }
      for (const source of count ? sources : [])
        slices.push(finalPoints((await ask(source, read(source))).map((row) => pointOf(row, source.dbrp))));
      [covered, values] = [covered + width, values + count];
      progress.reach(Number(covered / SECOND));
    }
  } finally {
    progress.stop();
  }
  // Two sources may name one measurement.
  return { points: finalPoints(slices.flat()), values, length: covered };
}
