import { pipelineOf } from "../../src/convert/front.ts";
import { namesExpected, type Read, readsOf } from "../../src/estate/survey-reads.ts";
import type { Pipeline } from "../../src/pipeline/graph.ts";
import type { Migration } from "../migration.ts";

/** What a survey looks for. */
export interface Wanted {
  /** By the script's file. A script with errors has none. */
  readonly scripts: readonly { readonly file: string; readonly pipeline: Pipeline | undefined }[];
  readonly reads: readonly Read[];
  /** Those that are read or written. */
  readonly databases: ReadonlySet<string>;
  /** The fields and tags that the scripts name. */
  readonly names: ReadonlySet<string>;
}

export function wantedBy({ scripts: inputs, estate }: Migration): Wanted {
  const scripts = inputs.map(({ source, origin }) => ({
    file: origin.file,
    pipeline: source.unreadable ? undefined : pipelineOf(source, estate, () => {}),
  }));
  const pipelines = scripts.flatMap(({ pipeline }) => pipeline ?? []);
  const reads = pipelines.flatMap(readsOf);
  const written = pipelines
    .flatMap(({ nodes }) => nodes)
    .flatMap((node) =>
      node.kind === "influxDBOut" || node.kind === "kapacitorLoopback" ? node.props.database : [],
    );
  return {
    scripts,
    reads,
    databases: new Set([...reads.map(({ dbrp }) => dbrp.database), ...written]),
    names: new Set(reads.flatMap(({ node }) => namesExpected(node)).map(({ name }) => name)),
  };
}
