import type { Report } from "../diagnostics/diagnostic.ts";
import type { Estate, Script } from "../estate/estate.ts";
import { withTiming } from "../estate/settings.ts";
import type { Pipeline } from "../pipeline/graph.ts";
import { buildPipeline } from "../pipeline/pipeline.ts";
import type { ScriptSource } from "./conversion.ts";
import { readDirectives } from "./directives.ts";

/** The script's graph, as Kapacitor would build it with the task's vars and the estate's configuration. */
export function pipelineOf(source: ScriptSource, estate: Estate, report: Report): Pipeline | undefined {
  const dbrps = source.dbrps?.length ? source.dbrps : estate.settings.dbrps;
  return buildPipeline(source.text, { dbrps, vars: source.vars, deadman: estate.kapacitor?.deadman }, report);
}

/** The script in its estate, with the timing that the configuration and its own comments give it. */
export function scriptOf({ id, key, text, timing }: ScriptSource, estate: Estate): Script {
  const settings = withTiming(estate.settings, { ...timing, ...readDirectives(text).timing });
  return { id, key, estate: { ...estate, settings } };
}
