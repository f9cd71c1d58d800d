/** Chooses the data to replay: enough sets for every level and every recovery to fire, and to pin each threshold down. */
import type { Span } from "../../diagnostics/diagnostic.ts";
import type { ModelScript } from "../../model/index.ts";
import { callOf, type NodeOf, type Pipeline } from "../../pipeline/graph.ts";
import { generate, OWN_NAMES } from "./generate.ts";
import { withHistory } from "./history.ts";
import { withLongSilences } from "./silences.ts";
import { agreeWith } from "./surveyed.ts";
import { sweeps } from "./sweeps.ts";
import { wishesOf } from "./trace.ts";
import { durationsOf, largest, START, type Trial, trialOn } from "./trial.ts";

const MILLISECOND = 1_000_000n;
const ATTEMPTS = 12;
const MOST_TRIALS = 4;

const LEVELS = { info: "INFO", warn: "WARNING", crit: "CRITICAL" } as const;

/** Each is named like `alert2 CRITICAL`. */
export function possibleEvents({ nodes }: Pipeline): { name: string; span: Span }[] {
  const of = (node: NodeOf<"alert">) => {
    const levels = (["info", "warn", "crit"] as const)
      .filter((level) => node.props[level])
      .map((level) => ({
        name: `${node.stableName} ${LEVELS[level]}`,
        span: (callOf(node, level) ?? node).span,
      }));
    const recovers = levels.length > 0 && !node.props.noRecoveries;
    return recovers ? [...levels, { name: `${node.stableName} OK`, span: node.span }] : levels;
  };
  return nodes.flatMap((node) => (node.kind === "alert" ? of(node) : []));
}

export const firedIn = ({ expected, until }: Trial): string[] => [
  ...expected.events.flatMap(({ node, level, time }) => (time <= until ? `${node.stableName} ${level}` : [])),
  ...(expected.points.length ? ["a write"] : []),
];

interface Wanted {
  readonly seed: number;
  readonly lateness: bigint;
  /** Only sets that last as long. */
  readonly atLeast?: bigint;
}

export function madeUpTrials(script: ModelScript, unit: bigint, wanted: Wanted): Trial[] {
  const { pipeline } = script;
  const { seed, lateness, atLeast = 0n } = wanted;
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
  const fillsFloats = pipeline.nodes.some(
    (node) => node.kind === "join" && node.props.fill?.kind === "float",
  );

  const count = Number((BigInt(units) * unit) / step);
  const usual = {
    seed,
    integers: false,
    sparse: false,
    gaps: false,
    start: START,
    step,
    count,
    dwell,
    inStep,
  };

  const missing = new Set([
    ...possibleEvents(pipeline).map(({ name }) => name),
    ...(pipeline.nodes.some(({ provides }) => !provides) ? ["a write"] : []),
  ]);
  const trials: Trial[] = [];
  for (let attempt = 0; attempt < ATTEMPTS && trials.length < MOST_TRIALS; attempt++) {
    // The first two always count: one has floats, and the other ints and missing fields.
    const isOptional = attempt >= 2;
    if (isOptional && !missing.size) break;
    const points = generate(wishes, {
      ...usual,
      seed: seed * ATTEMPTS + attempt,
      integers: attempt % 2 === 1,
      sparse: attempt === 1,
      // A join fills gaps, and a task relies on the fields having the type of that constant.
      gaps: attempt === (fillsFloats ? 0 : 1),
      // Later attempts stay longer at each value, for the alerts that wait.
      dwell: dwell * (1 + Math.floor(attempt / 3)),
    });
    const trial = trialOn(script, points, unit);
    if (trial.expected.crashed) continue;
    const news = firedIn(trial).filter((name) => missing.delete(name));
    if (!isOptional || news.length) trials.push(trial);
  }
  if (atLeast) return trials;
  const silent = withLongSilences(script, wishes, { usual, unit, lateness });
  return [
    ...trials,
    ...sweeps(script, wishes, unit, seed),
    ...silent,
    ...withHistory(script, trials[0], unit),
  ];
}
