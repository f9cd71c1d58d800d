/** From Kapacitor's databases and retention policies to buckets. */
import { Refusal, type Span } from "../diagnostics/diagnostic.ts";
import { noDatabase, unmappedDatabase } from "../diagnostics/kinds/nodes.ts";
import { dbrpName, withPolicy } from "../estate/survey.ts";
import type { Dbrp } from "../pipeline/graph.ts";
import type { Source } from "../plan/operators.ts";
import type { Surroundings } from "./node.ts";

function located(
  given: Dbrp,
  { script: { estate }, report }: Surroundings,
  span: Span,
): Source & { isMapped: boolean } {
  const dbrp = withPolicy(estate, given, report, span);
  const name = dbrpName(estate, dbrp);
  const isMapped = Object.hasOwn(estate.settings.buckets, name);
  return { dbrp, bucket: isMapped ? estate.settings.buckets[name]! : name, isMapped };
}

/** Those of the task's that fit what a node names or, if none does, what it names. */
export function sourcesOf(named: Dbrp, surroundings: Surroundings, span: Span): Source[] {
  const { dbrps } = surroundings.pipeline;
  const fits = (key: keyof Dbrp, dbrp: Dbrp): boolean => !named[key] || named[key] === dbrp[key];
  const fitting = dbrps.filter((dbrp) => fits("database", dbrp) && fits("retentionPolicy", dbrp));
  const database = named.database || dbrps[0]?.database;
  if (!database) throw new Refusal(noDatabase(span));
  return (fitting.length ? fitting : [{ database, retentionPolicy: named.retentionPolicy }]).map((each) => {
    const { dbrp, bucket, isMapped } = located(each, surroundings, span);
    if (!isMapped && ["_internal", "_kapacitor"].includes(dbrp.database))
      throw new Refusal(unmappedDatabase(span, bucket));
    return { dbrp, bucket };
  });
}

export const bucketToWrite = (dbrp: Dbrp, surroundings: Surroundings, span: Span): string =>
  surroundings.script.estate.settings.redirectWrites ?? located(dbrp, surroundings, span).bucket;
