/** Points for one series that holds steady values, one stage after another. */
import type { ModelScript, PlainPoint, PlainValue } from "../../model/index.ts";
import { POINTS_IN_A_WINDOW } from "./formulas.ts";
import { isTag, seriesOf, SPARE_FIELD, typed } from "./generate.ts";
import { durationsOf, largest, MOST_RUNS, START, type Trial, trialOn } from "./trial.ts";
import type { ColumnWish, Wishes } from "./wishes.ts";

export type Level = number | string | boolean;

/** What holds for a while. */
export interface Stage {
  readonly levels: ReadonlyMap<ColumnWish, Level>;
  /** How many points a window gets. */
  readonly density: number;
}

interface Pace {
  readonly unit: bigint;
  /** The shortest window, and the length of a stage. */
  readonly grain: bigint;
  readonly length: bigint;
}

const MOST_RUNS_OF_STAGE = 16n;

function pointsOf(
  { sources }: Wishes,
  stages: readonly Stage[],
  pace: Pace,
  integers: boolean,
): PlainPoint[] {
  const { grain, length } = pace;
  const moments = stages.flatMap((stage, index) => {
    const count = Number((length * BigInt(stage.density) + grain - 1n) / grain);
    const start = START + BigInt(index) * length;
    return Array.from({ length: count }, (_, n) => ({
      stage,
      time: start + (BigInt(n) * grain) / BigInt(stage.density),
    }));
  });
  return [...sources.values()].flatMap((source) => {
    const { bucket, measurement } = source;
    const columns = [...source.columns].filter(([, column]) => !isTag(column));
    const totals = new Map<ColumnWish, number>();
    const series = seriesOf(source).alone;
    return moments.flatMap(({ stage, time }, index) => {
      const seconds = Number(time - (moments[index - 1]?.time ?? time)) / 1e9;
      const valueOf = (column: ColumnWish): PlainValue => {
        const level = stage.levels.get(column)!;
        if (typeof level !== "number") return level;
        const growth = level * (column.growsBy === "second" ? seconds : 1);
        const value = column.growsBy ? (totals.get(column) ?? 0) + growth : level;
        totals.set(column, value);
        return typed(value, column, integers);
      };
      const fields = Object.fromEntries([
        [SPARE_FIELD, 1],
        ...columns.map(([name, column]) => [name, valueOf(column)]),
      ]);
      return series.map((tags) => ({ bucket, measurement, tags, fields, time }));
    });
  });
}

export function paceOf({ pipeline }: ModelScript, { wait, run }: Wishes, unit: bigint): Pace {
  const intervals = pipeline.nodes.flatMap((node) =>
    node.kind === "query" ? (node.props.groupBy.time?.every ?? []) : [],
  );
  const periods = durationsOf(pipeline, "period", "interval").filter(Boolean);
  const grain = [...intervals, ...periods].reduce((a, b) => (b < a ? b : a), periods[0] ?? unit);
  const needed =
    largest(periods) +
    largest(durationsOf(pipeline, "shift")) +
    wait +
    BigInt(run) * (periods.length ? unit : unit / BigInt(POINTS_IN_A_WINDOW));
  return { unit, grain, length: ((needed + unit - 1n) / unit + 1n) * unit };
}

/** Up and down again, for resets. A window too long for that is filled from a fresh start at each value. */
export function trialsOf(
  script: ModelScript,
  wishes: Wishes,
  stages: readonly Stage[],
  pace: Pace,
  integers: boolean,
): Trial[] {
  const { unit, length } = pace;
  const trial = (some: readonly Stage[], at: Pace): Trial =>
    trialOn(script, pointsOf(wishes, some, at, integers), unit);
  const runs = Number(length / unit) * stages.length;
  if (
    runs > MOST_RUNS ||
    (length > MOST_RUNS_OF_STAGE * unit && !wishes.wait && pace.grain > length / 2n && !wishes.adds)
  )
    return stages.map((stage) => trial([stage], { unit, grain: unit, length: 2n * unit }));
  return [trial(2 * runs > MOST_RUNS ? stages : [...stages, ...stages.toReversed().slice(1)], pace)];
}
