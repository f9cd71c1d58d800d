/** One set of points, with the time that its replay covers and the model's answer. */
import {
  holdsResults,
  type ModelScript,
  type Outcome,
  type Period,
  type PlainPoint,
  replay,
} from "../../model/index.ts";
import { SECOND } from "../../parse/duration.ts";
import type { Pipeline, PipelineNode } from "../../pipeline/graph.ts";
import { truncateLikeGo } from "../../runtime/index.ts";

export interface Trial {
  readonly points: readonly PlainPoint[];
  readonly period: Period;
  /** Results that are stamped later may still be under way when the period ends. */
  readonly until: bigint;
  readonly expected: Outcome;
  /** Whether a computed value meets a threshold to its last digit, so that rounding may decide an event. */
  readonly hangsOnRounding?: boolean;
}

/** A Monday, on which every usual interval starts. */
export const START = 1_767_571_200n * SECOND;

/** The most runs that a long made-up set may take. */
export const MOST_RUNS = 400;

export const largest = (values: readonly bigint[]): bigint => values.reduce((a, b) => (b > a ? b : a), 0n);
const absolute = (duration: bigint): bigint => (duration < 0n ? -duration : duration);

export function durationsOf({ nodes }: Pipeline, ...keys: string[]): bigint[] {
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
