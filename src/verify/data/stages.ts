/** Points for one series that holds steady values, one stage after another. */
import type { ModelScript, PlainPoint, PlainValue } from "../../model/index.ts";
import { POINTS_IN_A_WINDOW } from "./formulas.ts";
import { isTag, levelsOf, randomFrom, seriesOf, SPARE_FIELD, typed } from "./generate.ts";
import { durationsOf, largest, MOST_RUNS, START } from "./trial.ts";
import type { ColumnWish, Wishes } from "./wishes.ts";

export type Level = number | string | boolean;

/** What holds for a while. */
export interface Stage {
  readonly levels: ReadonlyMap<ColumnWish, Level>;
  /** How many points a window gets. */
  readonly density: number;
  readonly integers: boolean;
  /** Whether a column whose growth is compared grows by its level. Otherwise it stays at it. */
  readonly grows: boolean;
}

export interface Pace {
  readonly start: bigint;
  readonly unit: bigint;
  /** The shortest window, and the length of a stage. */
  readonly grain: bigint;
  readonly length: bigint;
}

const MOST_RUNS_OF_STAGE = 16n;
const MOST_MIXTURES = 16;

function choicesOf(column: ColumnWish): Level[] {
  if (column.isBool) return [false, true];
  if (column.thresholds.size) return levelsOf(column).sort((a, b) => a - b);
  const texts = [...column.unwanted, ...column.wanted];
  return texts.length ? ["other", ...texts] : [column.steady ?? 20];
}

/** Each field high or low, in floats: every mixture of a few fields, and some mixtures of many. All are high in the first. */
export function restingStages({ sources }: Wishes, seed: number): Stage[] {
  const random = randomFrom(seed);
  const fields = [...sources.values()]
    .flatMap(({ columns }) => [...columns.values()])
    .filter((column) => !isTag(column));
  const varying = fields.filter((column) => choicesOf(column).length > 1);
  const isFew = 2 ** varying.length <= MOST_MIXTURES;
  return Array.from({ length: Math.min(2 ** varying.length, MOST_MIXTURES) }, (_, mixture) => {
    const isLow = (column: ColumnWish): boolean =>
      isFew
        ? Boolean((mixture >> varying.indexOf(column)) & 1)
        : mixture < 2
          ? mixture === 1
          : random() < 0.5;
    const levels = new Map(fields.map((column) => [column, choicesOf(column).at(isLow(column) ? 0 : -1)!]));
    return { levels, density: POINTS_IN_A_WINDOW, integers: false, grows: true };
  });
}

/** High where a resting stage is low, and low where it is high. */
export function oppositeOf(rest: Stage): Stage {
  const levels = [...rest.levels].map(([column, level]) => {
    const choices = choicesOf(column);
    return [column, choices.at(level === choices[0] ? -1 : 0)!] as const;
  });
  return { ...rest, levels: new Map(levels) };
}

export function pointsOf({ sources }: Wishes, stages: readonly Stage[], pace: Pace): PlainPoint[] {
  const { grain, length } = pace;
  const moments = stages.flatMap((stage, index) => {
    const count = Number((length * BigInt(stage.density) + grain - 1n) / grain);
    const start = pace.start + BigInt(index) * length;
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
        const value = column.growsBy && stage.grows ? (totals.get(column) ?? 0) + growth : level;
        totals.set(column, value);
        return typed(value, column, stage.integers);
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
  return { start: START, unit, grain, length: ((needed + unit - 1n) / unit + 1n) * unit };
}

/** There and back again, for resets. A window too long for that is filled from a fresh start at each value. */
export function setsOf(wishes: Wishes, stages: readonly Stage[], pace: Pace): PlainPoint[][] {
  const { unit, length } = pace;
  const runs = Number(length / unit) * stages.length;
  if (
    runs > MOST_RUNS ||
    (length > MOST_RUNS_OF_STAGE * unit && !wishes.wait && pace.grain > length / 2n && !wishes.adds)
  )
    return [...new Set(stages)].map((stage) =>
      pointsOf(wishes, [stage], { ...pace, grain: unit, length: 2n * unit }),
    );
  return [
    pointsOf(wishes, 2 * runs > MOST_RUNS ? stages : [...stages, ...stages.toReversed().slice(1)], pace),
  ];
}
