/** The files that `sideload` nodes look values up in. They are read when converting. */
import type { NodeOf, Pipeline } from "../pipeline/graph.ts";
import type { Table } from "./options.ts";

/** The parsed YAML and JSON files of one folder, by their paths within it, with `/` between the parts. */
export type SideloadFiles = Readonly<Record<string, Table>>;

/** Undefined for a source that is not a `file://` URL. */
export function sideloadFolder(node: NodeOf<"sideload">): string | undefined {
  return /^file:\/\/[^/]*(\/.*)$/.exec(node.props.source)?.[1];
}

export function sideloadFolders(pipeline: Pipeline): string[] {
  return pipeline.nodes.flatMap((node) => (node.kind === "sideload" && sideloadFolder(node)) || []);
}
