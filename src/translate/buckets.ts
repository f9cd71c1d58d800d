/** From Kapacitor's databases and retention policies to buckets. */
import { Refusal, type Span } from "../diagnostics/diagnostic.ts";
import { noDatabase, unmappedDatabase } from "../diagnostics/kinds/nodes.ts";
import { call, str } from "../flux/build.ts";
import type { Expr } from "../flux/tree.ts";
import type { Dbrp } from "../pipeline/graph.ts";
import type { Planning, Surroundings } from "./node.ts";

export const nameOf = ({ database, retentionPolicy }: Dbrp): string =>
  `${database}/${retentionPolicy || "autogen"}`;

function mappedBucket(dbrp: Dbrp, { script }: Surroundings): string | undefined {
  const { buckets } = script.estate.settings;
  return Object.hasOwn(buckets, nameOf(dbrp)) ? buckets[nameOf(dbrp)] : undefined;
}

/** Those of the task's that fit what a node names or, if none does, what it names. */
export function sourcesOf(named: Dbrp, { pipeline }: Surroundings, span: Span): Dbrp[] {
  const fits = (key: keyof Dbrp, dbrp: Dbrp): boolean => !named[key] || named[key] === dbrp[key];
  const fitting = pipeline.dbrps.filter((dbrp) => fits("database", dbrp) && fits("retentionPolicy", dbrp));
  const database = named.database || pipeline.dbrps[0]?.database;
  if (!database) throw new Refusal(noDatabase(span));
  return fitting.length ? fitting : [{ database, retentionPolicy: named.retentionPolicy }];
}

export function fromBucket(dbrp: Dbrp, planning: Planning, span: Span): Expr {
  const mapped = mappedBucket(dbrp, planning);
  if (!mapped && ["_internal", "_kapacitor"].includes(dbrp.database))
    throw new Refusal(unmappedDatabase(span, nameOf(dbrp)));
  planning.task.reads.add(mapped ?? nameOf(dbrp));
  return call("from", { bucket: str(mapped ?? nameOf(dbrp)) });
}

export function bucketToWrite(dbrp: Dbrp, planning: Planning): Expr {
  const bucket =
    planning.script.estate.settings.redirectWrites ?? mappedBucket(dbrp, planning) ?? nameOf(dbrp);
  planning.task.writes.add(bucket);
  return str(bucket);
}
