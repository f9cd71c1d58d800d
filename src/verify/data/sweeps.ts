/**
 * Makes up points that pin each threshold down: one series stays just below it, on it and just above it, each for long
 * enough to fill a window. The model shows what the other columns must hold for that threshold to decide anything.
 */
import type { ModelScript, PlainPoint, PlainValue } from "../../model/index.ts";
import { POINTS_IN_A_WINDOW } from "./formulas.ts";
import { isTag, levelsOf, randomFrom, seriesOf, SPARE_FIELD, typed } from "./generate.ts";
import { durationsOf, largest, START, type Trial, trialOn } from "./trial.ts";
import type { ColumnWish, Wishes } from "./wishes.ts";

type Level = number | string | boolean;

/** What holds for a while. Columns that it leaves out are at rest. */
interface Stage {
  readonly levels: ReadonlyMap<ColumnWish, Level>;
  /** How many points a window gets. */
  readonly density: number;
}

/** The values on both sides of each threshold, and how a stage comes to have one. */
interface Dial {
  readonly limits: readonly number[];
  readonly isWhole: boolean;
  turned(stage: Stage, value: number): Stage;
}

interface Pace {
  readonly unit: bigint;
  /** The shortest window, and the length of a stage. */
  readonly grain: bigint;
  readonly length: bigint;
}

const MOST = { columns: 6, limits: 8, mixtures: 16, density: 500, runs: 400, runsOfStage: 16n };

/** Nearer than anybody would set two thresholds, and far enough that rounding cannot cross it. */
function around(limit: number, isWhole: boolean): number[] {
  if (isWhole) return [Math.ceil(limit) - 1, Math.round(limit), Math.floor(limit) + 1];
  const size = Math.abs(limit) || 1;
  const margin = Math.max(Math.min(10 ** (Math.floor(Math.log10(size)) - 5), 1e-4), size * 1e-11);
  return [Number((limit - margin).toPrecision(14)), limit, Number((limit + margin).toPrecision(14))];
}

function choicesOf(column: ColumnWish): Level[] {
  if (column.isBool) return [false, true];
  if (column.thresholds.size) return levelsOf(column).sort((a, b) => a - b);
  const texts = [...column.unwanted, ...column.wanted];
  return texts.length ? ["other", ...texts] : [column.steady ?? 20];
}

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

/** What happened, without the digits that follow the data. */
function gistOf(trials: readonly Trial[]): string {
  const rough = (value: PlainValue): unknown => {
    if (typeof value === "string" || typeof value === "boolean") return value;
    return Math.sign(Number(typeof value === "object" ? value.uint : value));
  };
  return JSON.stringify(
    trials.flatMap(({ expected: { events, points, crashed } }) =>
      crashed
        ? []
        : [
            ...events.map(({ time, node, level }) => `${time} ${node.name} ${level}`),
            ...points.map(({ time, tags, fields }) => [String(time), tags, Object.values(fields).map(rough)]),
          ],
    ),
  );
}

function paceOf({ pipeline }: ModelScript, { wait, run }: Wishes, unit: bigint): Pace {
  const intervals = pipeline.nodes.flatMap((node) =>
    node.kind === "query" ? (node.props.groupBy.time?.every ?? []) : [],
  );
  const periods = durationsOf(pipeline, "period", "interval").filter(Boolean);
  const grain = [...intervals, ...periods].reduce((a, b) => (b < a ? b : a), periods[0] ?? unit);
  const needed =
    largest(periods) + wait + BigInt(run) * (periods.length ? unit : unit / BigInt(POINTS_IN_A_WINDOW));
  return { unit, grain, length: ((needed + unit - 1n) / unit + 1n) * unit };
}

/** Up and down again, for resets. A window too long for that is filled from a fresh start at each value. */
function trialsOf(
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
    runs > MOST.runs ||
    (length > MOST.runsOfStage * unit && !wishes.wait && pace.grain > length / 2n && !wishes.adds)
  )
    return stages.map((stage) => trial([stage], { unit, grain: unit, length: 2n * unit }));
  return [trial(2 * runs > MOST.runs ? stages : [...stages, ...stages.toReversed().slice(1)], pace)];
}

function dialsOf(wishes: Wishes, columns: readonly ColumnWish[], integers: boolean): Dial[] {
  const sorted = (limits: Iterable<number>): number[] =>
    [...limits].sort((a, b) => a - b).slice(0, MOST.limits);
  const counts = sorted(wishes.counts).filter((count) => count >= 0 && count <= MOST.density);
  return [
    ...columns.map((column): Dial => ({
      limits: sorted(column.thresholds),
      isWhole: column.isUnsigned || (column.isInteger ?? integers),
      turned: (stage, value) => ({ ...stage, levels: new Map(stage.levels).set(column, value) }),
    })),
    { limits: counts, isWhole: true, turned: (stage, count) => ({ ...stage, density: Math.max(count, 0) }) },
  ];
}

/** Each column high or low: every mixture of a few columns, and some mixtures of many. */
function restingStages(columns: readonly ColumnWish[], seed: number): Stage[] {
  const random = randomFrom(seed);
  const varying = columns.filter((column) => choicesOf(column).length > 1);
  const isFew = 2 ** varying.length <= MOST.mixtures;
  return Array.from({ length: Math.min(2 ** varying.length, MOST.mixtures) }, (_, mixture) => {
    const isLow = (column: ColumnWish): boolean =>
      isFew
        ? Boolean((mixture >> varying.indexOf(column)) & 1)
        : mixture < 2
          ? mixture === 1
          : random() < 0.5;
    const levels = new Map(columns.map((column) => [column, choicesOf(column).at(isLow(column) ? 0 : -1)!]));
    return { levels, density: POINTS_IN_A_WINDOW };
  });
}

export function sweeps(script: ModelScript, wishes: Wishes, unit: bigint, seed: number): Trial[] {
  const pace = paceOf(script, wishes, unit);
  const fields = [...wishes.sources.values()]
    .flatMap(({ columns }) => [...columns.values()])
    .filter((column) => !isTag(column));
  const compared = fields.filter(({ thresholds }) => thresholds.size).slice(0, MOST.columns);
  const settings = [false, true].flatMap((integers) =>
    restingStages(fields, seed).map((rest) => ({ integers, rest })),
  );

  /** Keeps each setting that lets one more of a dial's limits decide something. */
  function sweep(index: number): Trial[] {
    const kept: Trial[] = [];
    const pinned = new Set<number>();
    for (const { integers, rest } of settings) {
      const { limits, isWhole, turned } = dialsOf(wishes, compared, integers)[index]!;
      if (pinned.size === limits.length) break;
      const on = (swapped?: number): Trial[] => {
        const values = limits.flatMap((limit) =>
          limit === swapped ? around(limit, isWhole).reverse() : around(limit, isWhole),
        );
        // The first stage lets groups come into being.
        const stages = [limits.at(-1)! + 1, ...values]
          .slice(index < compared.length ? 1 : 0)
          .map((value) => turned(rest, value));
        return trialsOf(script, wishes, stages, pace, integers);
      };
      const trials = on();
      const gist = gistOf(trials);
      const news =
        gist === "[]" ? [] : limits.filter((limit) => !pinned.has(limit) && gistOf(on(limit)) !== gist);
      for (const limit of news) pinned.add(limit);
      if (news.length)
        kept.push(...trials.filter(({ points, expected }) => points.length && !expected.crashed));
    }
    return kept;
  }

  return Array.from({ length: compared.length + 1 }, (_, index) => sweep(index)).flat();
}
