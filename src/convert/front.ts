import type { Report } from "../diagnostics/diagnostic.ts";
import type { Estate } from "../estate/estate.ts";
import type { Pipeline } from "../pipeline/graph.ts";
import { buildPipeline } from "../pipeline/pipeline.ts";
import type { ScriptSource } from "./conversion.ts";

/** The script's graph, as Kapacitor would build it with the task's vars and the estate's configuration. */
export function pipelineOf(source: ScriptSource, estate: Estate, report: Report): Pipeline | undefined {
  const dbrps = source.dbrps?.length ? source.dbrps : estate.settings.dbrps;
  return buildPipeline(source.text, { dbrps, vars: source.vars, deadman: estate.kapacitor?.deadman }, report);
}
