/**
 * Makes up points that pin each threshold down: one series stays just below it, on it and just above it, each for long
 * enough to fill a window. The model shows what the other columns must hold for that threshold to decide anything.
 */
import type { ModelScript, PlainPoint } from "../../model/index.ts";
import { startsOf } from "./calendar.ts";
import { pinByHalving } from "./edges.ts";
import { levelsOf } from "./generate.ts";
import { Pins } from "./pins.ts";
import { oppositeOf, type Pace, paceOf, restingStages, setsOf, type Stage } from "./stages.ts";
import type { Trial } from "./trial.ts";
import type { ColumnWish, Threshold, Wishes } from "./wishes.ts";

/** What a sweep varies: some columns, or how many points a window gets. */
interface Dial {
  readonly columns: readonly ColumnWish[];
  /** Below, on and above each of its limits. */
  near(rest: Stage): Stage[];
  /** Beyond all its limits, on either side. */
  far(rest: Stage): Stage[];
}

const MOST = { columns: 6, limits: 8, density: 500, replays: 600, replaysForEdges: 400 };

const firstLimits = (limits: readonly number[]): number[] =>
  [...new Set(limits)].sort((a, b) => a - b).slice(0, MOST.limits);

/** Nearer than anybody would set two thresholds, and far enough that rounding cannot cross it. */
function around(limit: number, isWhole: boolean): number[] {
  if (isWhole) return [Math.ceil(limit) - 1, Math.round(limit), Math.floor(limit) + 1];
  const size = Math.abs(limit) || 1;
  const margin = Math.max(Math.min(10 ** (Math.floor(Math.log10(size)) - 5), 1e-4), size * 1e-11);
  return [Number((limit - margin).toPrecision(14)), limit, Number((limit + margin).toPrecision(14))];
}

const turned = (rest: Stage, columns: readonly ColumnWish[], value: number): Stage => ({
  ...rest,
  levels: new Map([...rest.levels, ...columns.map((column) => [column, value] as const)]),
});

function dialOn(columns: readonly ColumnWish[]): Dial {
  const limits = firstLimits(columns.flatMap(({ thresholds }) => [...thresholds]));
  const levels = columns.flatMap(levelsOf);
  const isWhole = ({ integers }: Stage): boolean =>
    columns.some(({ isUnsigned, isInteger }) => isUnsigned || (isInteger ?? integers));
  return {
    columns,
    near: (rest) =>
      limits.flatMap((limit) => around(limit, isWhole(rest))).map((value) => turned(rest, columns, value)),
    far: (rest) => [Math.max(...levels), Math.min(...levels)].map((value) => turned(rest, columns, value)),
  };
}

function densityDials({ counts }: Wishes): Dial[] {
  const limits = firstLimits([...counts].filter((count) => count >= 0 && count <= MOST.density));
  if (!limits.length) return [];
  // A count may be 0, so a first stage lets the groups come into being.
  const densities = [Math.floor(limits.at(-1)!) + 1, ...limits.flatMap((limit) => around(limit, true))];
  const near = (rest: Stage): Stage[] => densities.map((count) => ({ ...rest, density: Math.max(count, 0) }));
  return [{ columns: [], near, far: () => [] }];
}

/** Each compared column alone, and then those of one name together, since a union may mix them. */
function columnDials({ sources }: Wishes): Dial[] {
  const compared = [...sources.values()]
    .flatMap(({ columns }) => [...columns].filter(([, { thresholds }]) => thresholds.size))
    .slice(0, MOST.columns);
  const namesakes = [...new Set(compared.map(([name]) => name))]
    .map((name) => compared.flatMap(([other, column]) => (other === name ? column : [])))
    .filter(({ length }) => length > 1);
  return [...compared.map(([, column]) => [column]), ...namesakes].map(dialOn);
}

/** Floats come first, since they get nearer to a threshold. */
function settingsOf(wishes: Wishes, seed: number): Stage[] {
  const rests = restingStages(wishes, seed);
  const hasGrowth = [...rests[0]!.levels.keys()].some(({ growsBy }) => growsBy);
  return [false, true].flatMap((integers) =>
    (hasGrowth ? [true, false] : [true]).flatMap((grows) =>
      rests.map((rest) => ({ ...rest, integers, grows })),
    ),
  );
}

const jumpsFrom = (origin: Stage, stages: readonly Stage[]): Stage[] =>
  stages.flatMap((stage) => [origin, stage]);

/** In small steps, and then in jumps, for a value that matters only once this or another column has set a level. */
const ROUTES: readonly ((dial: Dial, rest: Stage) => Stage[][])[] = [
  (dial, rest) => [dial.near(rest)],
  (dial, rest) => dial.far(rest).map((far) => jumpsFrom(far, dial.near(rest))),
  (dial, rest) => [jumpsFrom(oppositeOf(rest), dial.near(rest))],
];

const mayPin = ({ columns }: Dial, threshold: Threshold): boolean =>
  !columns.length || !threshold.columns.size || columns.some((column) => threshold.columns.has(column));

function* candidates(
  wishes: Wishes,
  settings: readonly Stage[],
  paces: readonly Pace[],
  pins: Pins,
): Generator<PlainPoint[]> {
  const dials = [...columnDials(wishes), ...densityDials(wishes)];
  for (const route of ROUTES)
    for (const rest of settings)
      for (const pace of paces)
        for (const dial of dials)
          if (pins.loose.some((threshold) => mayPin(dial, threshold)))
            yield* route(dial, rest).flatMap((stages) => setsOf(wishes, stages, pace));
}

export function sweeps(script: ModelScript, wishes: Wishes, unit: bigint, seed: number): Trial[] {
  const pace = paceOf(script, wishes, unit);
  const paces = startsOf(wishes, script.timeZone).map((start) => ({ ...pace, start }));
  const settings = settingsOf(wishes, seed);
  const pins = new Pins(script, wishes.thresholds, unit);
  for (const points of candidates(wishes, settings, paces, pins)) {
    if (pins.replays > MOST.replays) break;
    if (points.length) pins.offer(pins.watch(points));
  }

  const lastReplay = pins.replays + MOST.replaysForEdges;
  for (const threshold of pins.loose.filter((each) => !pins.isWhole(each))) {
    for (const column of threshold.columns) {
      const through = (values: number[]): PlainPoint[] =>
        setsOf(
          wishes,
          values.map((value) => turned(settings[0]!, [column], value)),
          pace,
        ).at(-1)!;
      if (column.thresholds.size && pins.replays < lastReplay) pinByHalving(pins, threshold, through);
    }
  }
  return pins.trials;
}
