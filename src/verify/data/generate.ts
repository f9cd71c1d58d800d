/** Makes up points: series that sit below, on and above each threshold in turn, fall silent, and sometimes lack a field. */
import type { PlainPoint, PlainValue } from "../../model/index.ts";
import { ANY_MEASUREMENT, blankColumn, type ColumnWish, type SourceWish, type Wishes } from "./wishes.ts";

export interface Recipe {
  readonly seed: number;
  readonly integers: boolean;
  /** Whether some points lack a field. */
  readonly sparse: boolean;
  /** Whether each measurement has short gaps of its own. */
  readonly gaps: boolean;
  readonly start: bigint;
  /** The time between a series' points, how many it has, and for how many it stays near one value. */
  readonly step: bigint;
  readonly count: number;
  readonly dwell: number;
  /** Whether all series have their points at the same times. */
  readonly inStep: boolean;
}

/** The measurement of points that the script does not read. */
export const DECOY_MEASUREMENT = "unrelated";

/** A field that is never left out, so that no point is empty. */
export const SPARE_FIELD = "spare";

/** The field and the tag that are made up whatever the script names. */
export const OWN_NAMES = [SPARE_FIELD, "replica"];

type Random = () => number;
type Signal = (index: number) => PlainValue;

/** A linear congruential generator: enough for this, and the same everywhere. */
export function randomFrom(seed: number): Random {
  let state = Math.imul(seed + 1, 0x9e3779b1) >>> 0;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

const shuffled = <T>(items: readonly T[], random: Random): T[] =>
  items
    .map((item) => ({ item, place: random() }))
    .sort((a, b) => a.place - b.place)
    .map(({ item }) => item);

export function levelsOf({ thresholds }: ColumnWish): number[] {
  const limits = [...thresholds].sort((a, b) => a - b);
  if (!limits.length) return [0, 1, 20, 97, 5000];
  const margin = (limit: number): number => Math.max(Math.abs(limit) / 20, Number.isInteger(limit) ? 1 : 0);
  const [lowest, highest] = [limits[0]!, limits.at(-1)!];
  const around = limits.flatMap((limit) => [limit - margin(limit), limit, limit + margin(limit)]);
  return [...new Set([...around, lowest - Math.abs(lowest) / 2 - 1, highest + Math.abs(highest) * 4 + 10])];
}

const LARGEST_INT = 9e15;

/** `integers` decides for a column whose type is not known. */
export function typed(value: number, { isInteger, isUnsigned }: ColumnWish, integers: boolean): PlainValue {
  const whole = (): bigint => BigInt(Math.round(Math.max(-LARGEST_INT, Math.min(value, LARGEST_INT))));
  if (isUnsigned) return { uint: value < 0 ? -whole() : whole() };
  return (isInteger ?? integers) ? whole() : value;
}

function signalOf(column: ColumnWish, { integers, dwell, step }: Recipe, random: Random): Signal {
  const texts = column.thresholds.size ? [] : [...column.wanted, ...column.unwanted];
  const isSteady = column.steady !== undefined && !column.thresholds.size && !column.growsBy;
  const pool: (number | string | boolean)[] = column.isBool
    ? [true, false]
    : texts.length
      ? [...texts, "other"]
      : isSteady
        ? [column.steady!]
        : levelsOf(column);
  let [queue, until, total] = [pool.slice(0, 0), 0, 0];
  return (index) => {
    if (index >= until) {
      queue = queue.length > 1 ? queue.slice(1) : shuffled(pool, random);
      until = index + Math.ceil(dwell * (0.6 + random()));
    }
    const level = queue[0]!;
    if (typeof level !== "number") return level;
    const near =
      column.thresholds.has(level) || isSteady
        ? level
        : Number((level * (0.99 + random() / 50)).toPrecision(6));
    // A counter is reset now and then.
    const growth = Math.abs(near) * (column.growsBy === "second" ? Number(step) / 1e9 : 1);
    total = column.growsBy && random() > 0.02 ? total + growth : near;
    return typed(total, column, integers);
  };
}

export const isTag = (column: ColumnWish): boolean =>
  !column.isField && !column.thresholds.size && !column.isBool && (column.isTag || column.isFilter);

type Tags = Record<string, string>;

/**
 * Three that pass every filter, of which two share all the tags that the script names, and one that fails each filter.
 * `alone` is the first, with what it needs for a join.
 */
export function seriesOf({ columns }: SourceWish): { all: Tags[]; alone: Tags[] } {
  const tags = [...columns].filter(([, column]) => isTag(column));
  const passing = (index: number, choice = index): Record<string, string> =>
    Object.fromEntries(
      tags.map(([name, { wanted }]) => [name, wanted[choice % wanted.length] ?? `${name}${index}`]),
    );
  const failing = tags.flatMap(([name, { wanted, unwanted }]) =>
    wanted.length + unwanted.length ? [{ ...passing(2), [name]: unwanted[0] ?? "other" }] : [],
  );
  // Branches that each filter for one value of a tag can be joined only if the other tags agree.
  const partners = tags.some(([, { wanted }]) => new Set(wanted).size > 1) ? [passing(0, 1)] : [];
  const all = [passing(0), passing(1), passing(1), ...partners, ...failing.slice(0, 3)].map((own, index) =>
    Object.fromEntries(
      Object.entries({ ...own, replica: own.replica ?? `r${index}` }).filter(
        ([name, value]) => value && !(name === "replica" && columns.get(name)?.isField),
      ),
    ),
  );
  return { all, alone: [all[0]!, ...all.slice(3, 3 + partners.length)] };
}

/** Each silence lasts for over a ninth of all the time. */
export const SPAN_PER_SILENCE = 9n;

/** The first series falls silent for a while, and later all do. `share` is how much of the time has passed. */
const isSilent = (series: number, share: number): boolean =>
  (series === 0 && share > 0.3 && share < 0.48) || (share > 0.72 && share < 0.84);

/** In points. They start an odd number apart, so that each length falls on each place in a window. */
const GAPS = { lengths: [1, 2, 5], every: 9 };

function isInGap(source: number, index: number): boolean {
  const { lengths, every } = GAPS;
  const place = index + source * (every + 4);
  return every - (place % every) <= lengths[Math.floor(place / every) % lengths.length]!;
}

interface Slot {
  readonly point: PlainPoint;
  readonly isSent: boolean;
}

function slotsOf(source: SourceWish, nth: number, recipe: Recipe, random: Random): Slot[] {
  const { bucket, measurement, columns } = source;
  const { sparse, gaps, start, step, count, inStep } = recipe;
  const fields = new Map([
    [SPARE_FIELD, blankColumn()],
    ...[...columns].filter(([, column]) => !isTag(column)),
  ]);
  const isLeftOut = (index: number): boolean => gaps && isInGap(nth, index);
  return seriesOf(source).all.flatMap((tags, series) => {
    const signals = [...fields].map(([name, column]) => [name, signalOf(column, recipe, random)] as const);
    const lag = inStep ? 0n : (BigInt((3 * series) % 8) * step) / 8n;
    return Array.from({ length: count }, (_, index) => {
      // Beside a gap it may be alone in its window, and a task relies on some point there having each field.
      const isComplete = !sparse || isLeftOut(index - 1) || isLeftOut(index + 1);
      const values = signals
        .map(([name, signal]) => [name, signal(index)] as const)
        .filter(([name]) => isComplete || name === SPARE_FIELD || random() > 0.06);
      const time = start + BigInt(index) * step + lag;
      return {
        point: { bucket, measurement, tags, fields: Object.fromEntries(values), time },
        isSent: !isSilent(series, index / count) && !isLeftOut(index),
      };
    });
  });
}

/** Another measurement, with the fields of other points, shows whether a task reads too much. It is never silent. */
const decoysOf = (points: readonly PlainPoint[], { step }: Recipe): PlainPoint[] =>
  points
    .filter((_point, index) => index % 7 === 0)
    .map((point, index, chosen) => ({
      ...point,
      measurement: DECOY_MEASUREMENT,
      fields: chosen.at(-1 - index)!.fields,
      time: point.time + step / 16n,
    }));

export function generate({ sources }: Wishes, recipe: Recipe): PlainPoint[] {
  const random = randomFrom(recipe.seed);
  const slots = [...sources.values()].flatMap((source, nth) => slotsOf(source, nth, recipe, random));
  const sent = slots.flatMap(({ point, isSent }) => (isSent ? point : []));
  const readsAll = [...sources.values()].every(({ measurement }) => measurement === ANY_MEASUREMENT);
  const decoys = readsAll
    ? []
    : decoysOf(
        slots.map(({ point }) => point),
        recipe,
      );
  return [...sent, ...decoys].sort((a, b) => Number(a.time - b.time));
}
