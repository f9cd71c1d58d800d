/** Where a stream starts and ends: `from`, `range` and `yield`. */
import type { Context } from "../context.ts";
import { fail, unsupported } from "../errors.ts";
import { builtin, contextual } from "../language/callable.ts";
import { Read } from "../store/read.ts";
import { boundsIn, intersect, withBounds } from "../tables/bounds.ts";
import type { Row } from "../tables/row.ts";
import { overTables, Stream } from "../tables/stream.ts";
import { SECOND } from "../values/time.ts";
import { Time, type Value } from "../values/value.ts";
import { step } from "./package.ts";

function range(context: Context, tables: Stream, start: Value, stop?: Value): Stream {
  const timeOf = (value: Value): bigint =>
    typeof value === "bigint" ? value * SECOND : context.timeOf(value);
  const asked = { start: timeOf(start), stop: stop === undefined ? context.now : timeOf(stop) };
  if (asked.start >= asked.stop) fail("cannot query an empty range");
  const stream = overTables(tables, (all) =>
    all.flatMap((each) => {
      const at = each.columns.require("_time", "time");
      const bounds = intersect(asked, boundsIn(each.key) ?? asked);
      const isInside = ({ [at]: time }: Row): boolean =>
        time instanceof Time && time.value >= asked.start && time.value < asked.stop;
      return bounds.start < bounds.stop ? withBounds(each, each.rows.filter(isInside), bounds) : [];
    }),
  );
  stream.bounds = intersect(asked, tables.bounds ?? asked);
  return stream.merging((parent) =>
    parent instanceof Read && !parent.query.bounds ? new Read({ ...parent.query, bounds: asked }) : undefined,
  );
}

export const ELSEWHERE = "?bucketID: string, ?host: string, ?token: string";

/** `elsewhere` are the arguments of `ELSEWHERE`. */
export function localBucket(bucket: string | undefined, elsewhere: readonly unknown[]): string {
  if (elsewhere.some((each) => each !== undefined))
    unsupported("a bucket that is named by its id, or is on another host,");
  return bucket ?? fail("must specify one of bucket or bucketID");
}

export const STORAGE = {
  from: builtin(
    `(?bucket: string, ?org: string, ${ELSEWHERE}) => stream[A]`,
    (bucket?: string, _org?: string, ...elsewhere: unknown[]) =>
      new Read({ bucket: localBucket(bucket, elsewhere), predicates: [] }),
  ),
  range: contextual(step("start: C, ?stop: D"), range),
  yield: contextual(step("?name: string", "A"), (context, tables: Stream, name = "_result") => {
    const stream = new Stream([tables], ([input]) => input!);
    stream.result = { yielded: name };
    context.roots.add(stream);
    return stream;
  }),
};
