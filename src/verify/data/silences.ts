/** A task that only writes redoes all of `lateness` in each run, so it needs its state only after a longer silence. */
import type { ModelScript } from "../../model/index.ts";
import { generate, type Recipe, SPAN_PER_SILENCE } from "./generate.ts";
import { oppositeOf, paceOf, pointsOf, restingStages, type Stage } from "./stages.ts";
import { MOST_RUNS, type Trial, trialOn } from "./trial.ts";
import type { Wishes } from "./wishes.ts";

interface Timing {
  readonly usual: Recipe;
  readonly unit: bigint;
  readonly lateness: bigint;
}

export function withLongSilences(
  script: ModelScript,
  wishes: Wishes,
  { usual, unit, lateness }: Timing,
): Trial[] {
  const rewrites =
    lateness > 0n && !script.pipeline.nodes.some(({ kind }) => ["alert", "window", "query"].includes(kind));
  const silence = lateness + 2n * unit;
  const runs = Number((SPAN_PER_SILENCE * silence) / unit);
  if (!rewrites || runs > MOST_RUNS) return [];
  const mixed = generate(wishes, { ...usual, step: unit, count: runs });

  // A change of value may reset the state anyway, so other sets have the same values before and after.
  const pace = paceOf(script, wishes, unit);
  const resumed = (stage: Stage): Stage[] => [
    stage,
    ...Array<Stage>(Number(silence / pace.length) + 1).fill({ ...stage, density: 0 }),
    stage,
  ];
  const high = restingStages(wishes, usual.seed)[0]!;
  const low = oppositeOf(high);
  const varies = [...low.levels].some(([column, level]) => level !== high.levels.get(column));
  const steady = (varies ? [high, low] : [high]).map((stage) => pointsOf(wishes, resumed(stage), pace));
  return [mixed, ...steady]
    .map((points) => trialOn(script, points, unit))
    .filter(
      ({ period, expected }) =>
        !expected.crashed && period.end - period.start <= BigInt(2 * MOST_RUNS) * unit,
    );
}
