/** Chooses the data to replay: enough sets for every level and every recovery to fire, if any set can make it. */
import {
  holdsResults,
  type ModelScript,
  type Outcome,
  type Period,
  type PlainPoint,
  replay,
} from "../../model/index.ts";
import type { NodeOf, Pipeline, PipelineNode } from "../../pipeline/graph.ts";
import { truncateLikeGo } from "../../runtime/index.ts";
import { generate, OWN_NAMES } from "./generate.ts";
import { agreeWith } from "./surveyed.ts";
import { wishesOf } from "./trace.ts";

export interface Trial {
  readonly points: readonly PlainPoint[];
  readonly period: Period;
  /** Results that are stamped later may still be under way when the period ends. */
  readonly until: bigint;
  readonly expected: Outcome;
}

const MILLISECOND = 1_000_000n;
const SECOND = 1000n * MILLISECOND;
/** A Monday, on which every usual interval starts. */
export const START = 1_767_571_200n * SECOND;
const ATTEMPTS = 12;
const MOST_TRIALS = 4;

const largest = (values: readonly bigint[]): bigint => values.reduce((a, b) => (b > a ? b : a), 0n);
const absolute = (duration: bigint): bigint => (duration < 0n ? -duration : duration);

function durationsOf({ nodes }: Pipeline, ...keys: string[]): bigint[] {
  return nodes.flatMap(({ props }) =>
    Object.entries(props).flatMap(([key, value]) =>
      keys.includes(key) && typeof value === "bigint" ? absolute(value) : [],
    ),
  );
}

const countsPoints = (node: PipelineNode): boolean => node.kind === "window" && node.props.periodCount > 0n;

/** With a count window, the model cannot release what another node still holds at the end. */
const endsUnfinished = ({ nodes }: Pipeline): boolean =>
  nodes.some(countsPoints) && nodes.some((node) => !countsPoints(node) && holdsResults(node));

/** `unit` is the longest time between two runs of the script's tasks. All that the last point causes is compared. */
export function trialOn(script: ModelScript, points: readonly PlainPoint[], unit: bigint): Trial {
  const { pipeline } = script;
  const times = points.map(({ time }) => time);
  const first = times.reduce((a, b) => (b < a ? b : a), times[0] ?? START);
  const last = truncateLikeGo(largest(times) || START, unit);
  const delay = largest(durationsOf(pipeline, "offset", "shift", "tolerance"));
  const period = { start: truncateLikeGo(first, unit), end: last + 4n * unit + delay };
  const until = endsUnfinished(pipeline) ? last - 2n * unit - 1n : last + unit;
  return { points, period, until, expected: replay([script], points, period)[0]! };
}

/** Such as `alert2 CRITICAL`. */
export function possibleEvents({ nodes }: Pipeline): string[] {
  const of = ({ name, props }: NodeOf<"alert">): string[] => {
    const levels = [props.info && "INFO", props.warn && "WARNING", props.crit && "CRITICAL"].filter(Boolean);
    return [...levels, ...(levels.length && !props.noRecoveries ? ["OK"] : [])].map(
      (level) => `${name} ${level}`,
    );
  };
  return nodes.flatMap((node) => (node.kind === "alert" ? of(node) : []));
}

export const firedIn = ({ expected, until }: Trial): string[] => [
  ...expected.events.flatMap(({ node, level, time }) => (time <= until ? `${node.name} ${level}` : [])),
  ...(expected.points.length ? ["a write"] : []),
];

/** Each lasts for `atLeast` or longer. */
export function madeUpTrials(script: ModelScript, unit: bigint, seed: number, atLeast = 0n): Trial[] {
  const { pipeline } = script;
  const wishes = wishesOf(script);
  for (const source of wishes.sources.values()) agreeWith(script.survey, source, OWN_NAMES);
  const period = largest(durationsOf(pipeline, "period")) || unit;
  const needed = Math.min(wishes.wait ? 120 : 48, Number((6n * (period + wishes.wait)) / unit));
  const units = Math.max(20, needed, Number(atLeast / unit));
  const roughStep = largest([(period < unit ? period : unit) / 4n, (BigInt(units) * unit) / 300n]);
  // The model's points arrive some nanoseconds late, so none may lie that close before a tick.
  const step = roughStep - (roughStep % MILLISECOND) || roughStep;
  const dwell = Math.max(3, Math.min(Number((period * 3n) / 2n / step), 24), Number(wishes.wait / step));
  const inStep = pipeline.nodes.some(({ kind }) => kind === "combine" || kind === "flatten");

  const missing = new Set([
    ...possibleEvents(pipeline),
    ...(pipeline.nodes.some(({ provides }) => !provides) ? ["a write"] : []),
  ]);
  const trials: Trial[] = [];
  for (let attempt = 0; attempt < ATTEMPTS && trials.length < MOST_TRIALS; attempt++) {
    // The first two always count: one has floats, and the other ints and missing fields.
    const isOptional = attempt >= 2;
    if (isOptional && !missing.size) break;
    // Later attempts stay longer at each value, for the alerts that wait.
    const shape = {
      step,
      count: Number((BigInt(units) * unit) / step),
      dwell: dwell * (1 + Math.floor(attempt / 3)),
      inStep,
    };
    const points = generate(wishes, {
      ...shape,
      seed: seed * ATTEMPTS + attempt,
      integers: attempt % 2 === 1,
      sparse: attempt === 1,
      start: START,
    });
    const trial = trialOn(script, points, unit);
    if (trial.expected.crashed) continue;
    const news = firedIn(trial).filter((name) => missing.delete(name));
    if (!isOptional || news.length) trials.push(trial);
  }
  return trials;
}
