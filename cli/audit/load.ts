/** What the tasks will ask of InfluxDB, from their schedules and the survey's counts of series. */
import { CronPattern } from "croner";
import { pipelineOf } from "../../src/convert/front.ts";
import type { Estate } from "../../src/estate/estate.ts";
import { measurementsRead, namesExpected, type Read } from "../../src/estate/survey-reads.ts";
import { surveyed } from "../../src/estate/survey.ts";
import { formatDuration } from "../../src/parse/duration.ts";
import type { NodeKind, PipelineNode } from "../../src/pipeline/graph.ts";
import type { Schedule } from "../../src/lower/task.ts";
import type { Outcome } from "../migration.ts";

export interface ScriptLoad {
  readonly script: string;
  readonly runsPerMinute: number;
  readonly series: number;
  readonly valuesPerMinute: number;
  readonly cpuSecondsPerMinute: number;
  /** What would save the most. */
  readonly advice: string;
}

export interface Estimate {
  readonly valuesPerMinute: number;
  readonly cpuSecondsPerMinute: number;
  /** The first costs the most. */
  readonly scripts: readonly ScriptLoad[];
  /** Those that read something of which the survey has no count. Only their runs are in the figures. */
  readonly uncounted: readonly string[];
}

/** The server's CPU time in seconds. docs/survey.md says how they were measured. */
const COST = { run: 0.065, series: 0.00009, storedValue: 0.0000005, rowValue: 0.00073 };

/** Telegraf's, for a measurement of which the survey saw one point to a series. */
const USUAL_INTERVAL = 10_000_000_000n;
const MANY_READINGS = 4;

/** Storage can do these for a whole series at once. Any other node works on one row at a time. */
const IN_STORAGE: readonly NodeKind[] = [
  "count",
  "first",
  "last",
  "max",
  "mean",
  "min",
  "sum",
  "alert",
  "stats",
];
const PASSING: readonly NodeKind[] = ["from", "where", "groupBy", "window", "log", "noop"];

/** On average. InfluxDB runs a cron task when every field matches. */
export function runsPerMinute(schedule: Schedule): number {
  if ("every" in schedule) return 60e9 / Number(schedule.every);
  const { second, minute, hour, day, month, dayOfWeek } = new CronPattern(schedule.cron);
  const share = (field: number[]) => field.filter(Boolean).length / field.length;
  return [second, minute, hour, day, month, dayOfWeek].reduce((rate, field) => rate * share(field), 60);
}

export const sum = (values: readonly number[]): number => values.reduce((total, each) => total + each, 0);

/** The nodes that a source's points reach before anything is made of them, and the first that do make something. */
const frontOf = (node: PipelineNode): PipelineNode[] =>
  node.children.flatMap((child) => (PASSING.includes(child.kind) ? [child, ...frontOf(child)] : child));

/** How often each point is read: once for every period that holds it. */
function readingsOf({ node }: Read, runs: number): number {
  const periods = (node.kind === "query" ? [node] : frontOf(node)).flatMap((each) =>
    (each.kind === "window" || each.kind === "query") && each.props.period
      ? Number(each.props.period) / (Number(each.props.every) || 60e9 / runs)
      : [],
  );
  return periods.length > 0 ? Math.max(...periods) : 1;
}

interface ReadLoad {
  readonly read: Read;
  readonly series: number;
  readonly readings: number;
  readonly values: number;
  /** The first node that needs each point as a row. */
  readonly byRow: PipelineNode | undefined;
}

function loadOfRead(read: Read, runs: number, estate: Estate): ReadLoad | undefined {
  const { series, fields, interval = USUAL_INTERVAL } = surveyed(estate, read.dbrp, read.measurement) ?? {};
  if (series === undefined || !fields) return undefined;
  const { node } = read;
  const isRaw =
    node.kind === "from" || node.props.query.fields.every(({ expression }) => expression.kind !== "call");
  const byRow = isRaw
    ? frontOf(node).find(({ kind }) => ![...PASSING, ...IN_STORAGE].includes(kind))
    : undefined;
  const named = namesExpected(node).filter(({ name }) => fields.has(name)).length;
  const width = byRow?.kind === "influxDBOut" && node.kind === "from" ? fields.size : named || 1;
  const readings = readingsOf(read, runs);
  return {
    read,
    series: series * width,
    readings,
    values: (series * width * readings * 60e9) / Number(interval),
    byRow,
  };
}

const costOf = ({ series, values, byRow }: ReadLoad, runs: number): number =>
  series * runs * COST.series + values * (byRow ? COST.rowValue : COST.storedValue);

function adviceFor(heaviest: ReadLoad | undefined, runs: number, isPolled: boolean, isWide: boolean): string {
  const slower = isPolled ? "Give it a longer `every` in the configuration." : "Raise its .every().";
  if (!heaviest || costOf(heaviest, runs) < runs * COST.run) {
    const gap = formatDuration(BigInt(Math.max(1, Math.round(60 / runs))) * 1_000_000_000n);
    return `Most of its cost is that of running every ${gap}. ${slower}`;
  }
  const { read, series, readings, byRow } = heaviest;
  if (isWide) return "It reads several measurements. Name the one that it is meant for.";
  if (readings >= MANY_READINGS)
    return `Each point is read ${Math.round(readings)} times. Raise its .every(), or shorten its .period().`;
  if (byRow)
    return `Each point of ${read.measurement} goes through ${byRow.kind}(). Aggregate before that, or filter on a tag.`;
  return `Each run reads ${series} series of ${read.measurement}. Filter on a tag, or run it less often.`;
}

const rounded = (value: number): number => Number(value.toPrecision(2));

/** Filters on tags are not taken off, since the survey does not count series by their values. */
export function estimateLoad(
  outcomes: readonly Outcome[],
  couriers: readonly { schedule: Schedule }[],
  estate: Estate,
): Estimate {
  const uncounted: string[] = [];
  const loads = outcomes.flatMap(({ script, conversion }): ScriptLoad[] => {
    const runs = sum(conversion.tasks.map(({ schedule }) => runsPerMinute(schedule)));
    const pipeline = runs > 0 ? pipelineOf(script.source, estate, () => {}) : undefined;
    if (!pipeline) return [];
    // A read is taken to be in one task alone.
    const runsOfOne = runs / conversion.tasks.length;
    const wanted = measurementsRead(pipeline, estate);
    const reads = wanted.flatMap((read) => loadOfRead(read, runsOfOne, estate) ?? []);
    if (reads.length < Math.max(1, wanted.length)) uncounted.push(conversion.source);
    const [heaviest] = reads.toSorted((a, b) => costOf(b, runsOfOne) - costOf(a, runsOfOne));
    const isPolled =
      pipeline.type === "stream" && !pipeline.nodes.some(({ kind }) => kind === "window" || kind === "stats");
    const isWide =
      new Set(wanted.filter(({ node }) => node === heaviest?.read.node).map(({ measurement }) => measurement))
        .size > 1;
    return [
      {
        script: conversion.source,
        runsPerMinute: rounded(runs),
        series: sum(reads.map(({ series }) => series)),
        valuesPerMinute: Math.round(sum(reads.map(({ values }) => values))),
        cpuSecondsPerMinute: rounded(runs * COST.run + sum(reads.map((read) => costOf(read, runsOfOne)))),
        advice: adviceFor(heaviest, runsOfOne, isPolled, isWide),
      },
    ];
  });
  const delivering = COST.run * sum(couriers.map(({ schedule }) => runsPerMinute(schedule)));
  return {
    valuesPerMinute: sum(loads.map(({ valuesPerMinute }) => valuesPerMinute)),
    cpuSecondsPerMinute: rounded(
      delivering + sum(loads.map(({ cpuSecondsPerMinute }) => cpuSecondsPerMinute)),
    ),
    scripts: loads.sort((a, b) => b.cpuSecondsPerMinute - a.cpuSecondsPerMinute),
    uncounted,
  };
}
