/**
 * Makes up points that pin each threshold down: one series stays just below it, on it and just above it, each for long
 * enough to fill a window. The model shows what the other columns must hold for that threshold to decide anything.
 */
import type { ModelScript, PlainValue } from "../../model/index.ts";
import { atEdges } from "./edges.ts";
import { POINTS_IN_A_WINDOW } from "./formulas.ts";
import { isTag, levelsOf, randomFrom } from "./generate.ts";
import { type Level, paceOf, type Stage, trialsOf } from "./stages.ts";
import type { Trial } from "./trial.ts";
import type { ColumnWish, Wishes } from "./wishes.ts";

/** The values on both sides of each threshold, and how a stage comes to have one. */
interface Dial {
  readonly limits: readonly number[];
  readonly isWhole: boolean;
  turned(stage: Stage, value: number): Stage;
}

const MOST = { columns: 6, limits: 8, mixtures: 16, density: 500 };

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
        // A count may be 0, so a first stage lets the groups come into being.
        const opening = index < compared.length ? [] : [limits.at(-1)! + 1];
        const stages = [...opening, ...values].map((value) => turned(rest, value));
        return trialsOf(script, wishes, stages, pace, integers);
      };
      const trials = on();
      const gist = gistOf(trials);
      const news =
        gist === "[]" ? [] : limits.filter((limit) => !pinned.has(limit) && gistOf(on(limit)) !== gist);
      for (const limit of news) pinned.add(limit);
      if (news.length) kept.push(...trials);
    }
    if (index === compared.length) return kept;
    const { limits, turned } = dialsOf(wishes, compared, false)[index]!;
    const stepping = (from: number, to: number): Trial[] =>
      trialsOf(
        script,
        wishes,
        [from, to].map((value) => turned(settings[0]!.rest, value)),
        pace,
        false,
      );
    return pinned.size < limits.length ? [...kept, ...atEdges(stepping)] : kept;
  }

  return Array.from({ length: compared.length + 1 }, (_, index) => sweep(index))
    .flat()
    .filter(({ points, expected }) => points.length && !expected.crashed);
}
