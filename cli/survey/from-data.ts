import { surveyOfPoints } from "../../src/estate/survey-points.ts";
import { namesRead, type Read } from "../../src/estate/survey-reads.ts";
import { dbrpName, EMPTY_SURVEY, NO_DATA, type Observed, type Survey } from "../../src/estate/survey.ts";
import { readDataFile } from "../files/data.ts";

/** Points cannot tell policies, buckets or delays, so those of the `earlier` survey stay. */
export function surveyData(file: string, reads: readonly Read[], earlier = EMPTY_SURVEY): Survey {
  const nameOf = ({ dbrp }: Read): string => dbrpName({ survey: earlier }, dbrp);
  const all = surveyOfPoints(readDataFile(file, reads[0] ? nameOf(reads[0]) : "none/none", 0n)).measurements;
  const measurements = new Map<string, Map<string, Observed>>();
  for (const read of reads) {
    const dbrp = nameOf(read);
    const wanted = measurements.get(dbrp) ?? new Map<string, Observed>();
    for (const name of namesRead(read, all.get(dbrp)?.keys() ?? [])) {
      const delay = earlier.measurements.get(dbrp)?.get(name)?.delay;
      wanted.set(name, { ...(all.get(dbrp)?.get(name) ?? NO_DATA), delay });
    }
    measurements.set(dbrp, wanted);
  }
  return { ...earlier, measurements };
}
