/** Fits the user's own points to a script. */
import { namesRead, readsOf } from "../../estate/survey-reads.ts";
import type { ModelScript, PlainPoint } from "../../model/index.ts";
import { wishesOf } from "./trace.ts";

const MOST_UNREAD = 10_000;

function placed(points: readonly PlainPoint[], script: ModelScript): readonly PlainPoint[] {
  const [source] = wishesOf(script).sources.values();
  if (!source || points.every(({ bucket }) => bucket)) return points;
  return points.map((point) => (point.bucket ? point : { ...point, bucket: source.bucket }));
}

/** Of the measurements that the script does not read, a sample is enough to show a task that does. */
export function givenTo(script: ModelScript, points: readonly PlainPoint[]): readonly PlainPoint[] {
  const all = new Set<string>();
  for (const { measurement } of points) all.add(measurement);
  const read = new Set(readsOf(script.pipeline).flatMap((each) => namesRead(each, all)));
  const unread = points.reduce((count, { measurement }) => count + Number(!read.has(measurement)), 0);
  const step = Math.ceil(unread / MOST_UNREAD);
  let passed = 0;
  const kept =
    step > 1 ? points.filter(({ measurement }) => read.has(measurement) || passed++ % step === 0) : points;
  return placed(kept, script);
}
