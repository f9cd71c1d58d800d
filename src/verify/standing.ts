/** The standing differences of docs/differences.md that a replay can meet, each as a change to what the model is asked. */
import { type ModelScript, type PlainPoint } from "../model/index.ts";
import { finalPoints, seriesId } from "../runtime/index.ts";
import type { Explanation } from "./verification.ts";

export interface Question {
  readonly script: ModelScript;
  readonly points: readonly PlainPoint[];
}

interface Standing extends Explanation {
  /** Undefined where it cannot apply. */
  allowedFor(question: Question): Question | undefined;
}

const isSameList = <T>(a: readonly T[], b: readonly T[]): boolean =>
  a.length === b.length && a.every((item, index) => item === b[index]);

const byTime = (a: PlainPoint, b: PlainPoint): number => Number(a.time - b.time);

export const STANDING: readonly Standing[] = [
  {
    name: "The last window",
    text: "Kapacitor's union holds its points back until every input has sent one. A task does not wait.",
    allowedFor: ({ script, points }) =>
      script.pipeline.nodes.some(({ kind }) => kind === "union")
        ? { script: { ...script, releasesAll: true }, points }
        : undefined,
  },
  {
    name: "Lines that share a series and a time",
    text: "Kapacitor is handed each of them. InfluxDB stores them as one point, and that is all a task can see.",
    allowedFor({ script, points }: Question): Question | undefined {
      const stored = finalPoints(points);
      return stored.length < points.length ? { script, points: stored } : undefined;
    },
  },
  {
    name: "Ties",
    text: "Kapacitor takes the points of one time as they arrive, and a task in the order of their series.",
    allowedFor({ script, points }: Question): Question | undefined {
      const sorted = points.toSorted(
        (a, b) => byTime(a, b) || (seriesId(a) < seriesId(b) ? -1 : Number(seriesId(a) > seriesId(b))),
      );
      return isSameList(sorted, points.toSorted(byTime)) ? undefined : { script, points: sorted };
    },
  },
];

export const ROUNDING: Explanation = {
  name: "Rounding",
  text: "The two sum floats in another order, which moves the last digits.",
};

export const EMPTY_SUM: Explanation = {
  name: "Empty sums",
  text: "No point of a window has the field that is summed. Kapacitor writes the float 0, and a task the field's own type.",
};

export const EMPTY_TEXT: Explanation = {
  name: "Empty texts",
  text: "The made-up data gives a text that is empty for some points only, which InfluxDB misplaces. Yours may not.",
};
