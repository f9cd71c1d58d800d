/** On a real server, a script's first query finds older points too. Only these show a period that is too long in a copy. */
import { type ModelScript, replay } from "../../model/index.ts";
import type { NodeKind } from "../../pipeline/graph.ts";
import { durationsOf, largest, type Trial } from "./trial.ts";

/** Any other node may make a task's first run reach back to queries from before Kapacitor's first. */
const COPYING: readonly NodeKind[] = ["batch", "query", "influxDBOut"];

/** The same points, with a replay that begins among them. */
export function withHistory(script: ModelScript, trial: Trial | undefined, unit: bigint): Trial[] {
  const { pipeline } = script;
  if (!trial || !pipeline.nodes.every(({ kind }) => COPYING.includes(kind))) return [];
  const units = largest(durationsOf(pipeline, "period")) / unit + 1n;
  // Just after a tick, on which a task would run and Kapacitor would not.
  const period = { ...trial.period, start: trial.period.start + units * unit + 1n };
  if (period.start >= trial.until) return [];
  return [{ ...trial, period, expected: replay([script], trial.points, period)[0]! }];
}
