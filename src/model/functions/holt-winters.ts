import { power } from "../go/numbers.ts";
import type { Sample } from "./reducers.ts";
import { minimize, type Vertex } from "./simplex.ts";

export interface Forecast {
  readonly ahead: number;
  readonly season: number;
  readonly interval: bigint;
  readonly withFit: boolean;
}

const GUESSES = [0.3, 0.3 + 0.4];
const WEIGHTS = 4;
/** The parameters are four weights, the first level and trend, then a factor for each step of the season. */
const FACTORS = WEIGHTS + 2;

/** One value for each interval, NaN where there is none. */
function evenlySpaced(samples: readonly Sample[], interval: bigint): number[] {
  const slot = (time: bigint): bigint => time / interval + (time % interval > interval / 2n ? 1n : 0n);
  const values: number[] = [];
  for (const { time, value } of samples) {
    const index = Number(slot(time) - slot(samples[0]?.time ?? time));
    while (values.length < index) values.push(NaN);
    if (values.length === index) values.push(Number(value));
  }
  return values;
}

function firstState(values: readonly number[], season: number): number[] {
  const at = (index: number): number => values[index] ?? NaN;
  const orZero = (value: number): number => (Number.isNaN(value) ? 0 : value);
  if (season < 2) return [0.5 * at(0), orZero(0.5 * (at(1) - at(0)))];
  const steps = Array.from({ length: season }, (_, step) => step);
  const level = steps.reduce((sum, step) => sum + orZero((1 / season) * at(step)), 0);
  const trend = steps.reduce(
    (sum, step) => sum + orZero((1 / (season * season)) * (at(season + step) - at(step))),
    0,
  );
  return [level, trend, ...steps.map((step) => (Number.isNaN(at(step)) ? 0 : at(step) / level))];
}

/** As in InfluxDB, this clamps the weights and moves the factors in `parameters` itself, and feeds on its own forecasts. */
function project(first: number, length: number, parameters: number[]): number[] {
  for (let index = 0; index < WEIGHTS; index++)
    parameters[index] = Math.min(Math.max(parameters[index] ?? 0, 0), 1);
  const [alpha = 0, beta = 0, gamma = 0, phi = 0] = parameters;
  let [level = 0, trend = 0] = parameters.slice(WEIGHTS);
  const season = parameters.length - FACTORS;
  const factor = (step: number): number => (season > 0 ? (parameters[FACTORS + (step % season)] ?? 1) : 1);
  const values = [first];
  for (let step = 1, value = first, damping = phi; step < length; damping += power(phi, step++)) {
    const turn = 2 * step - 2;
    const [current, coming] = [factor(turn), factor(turn + (step % season))];
    const expected = level + phi * trend;
    const nextLevel = alpha * (value / current) + (1 - alpha) * expected;
    trend = beta * (nextLevel - level) + (1 - beta) * phi * trend;
    level = nextLevel;
    if (season > 0)
      parameters[FACTORS + (turn % season)] = gamma * (value / expected) + (1 - gamma) * current;
    value = (level + damping * trend) * coming;
    values.push(value);
  }
  return values;
}

function squaredError(values: readonly number[], parameters: number[]): number {
  const fitted = project(values[0] ?? NaN, values.length, parameters);
  const misses = values.map((value, index) => (Number.isNaN(value) ? 0 : (fitted[index] ?? NaN) - value));
  return misses.some(Number.isNaN) ? Infinity : misses.reduce((sum, miss) => sum + miss * miss, 0);
}

export function holtWinters(
  samples: readonly Sample[],
  { ahead, season, interval, withFit }: Forecast,
): Sample[] {
  const values = evenlySpaced(samples, interval);
  const [first, last] = [samples[0], samples.at(-1)];
  if (!first || !last || values.length < 2 || samples.length < season || ahead <= 0) return [];
  let starts = [firstState(values, season)];
  for (let weight = 0; weight < WEIGHTS; weight++)
    starts = GUESSES.flatMap((guess) => starts.map((rest) => [guess, ...rest]));
  const best = starts
    .map((start) => minimize((parameters) => squaredError(values, parameters), start))
    .reduce((kept: Vertex, other) => (other.cost < kept.cost ? other : kept));
  const projected = project(Number(first.value), values.length + ahead, best.at);
  const from = withFit ? first.time : last.time + interval;
  return projected
    .slice(withFit ? 0 : values.length)
    .map((value, index) => ({ time: from + interval * BigInt(index), value }))
    .filter(({ value }) => !Number.isNaN(value));
}
