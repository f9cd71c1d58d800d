/** `.inhibit()` reaches across scripts, so every script's is known before any is translated. */
import type { Pipeline } from "../pipeline/graph.ts";
import { ownerOf, type Script } from "./estate.ts";
import { offsetOf } from "./survey.ts";
import { measurementsRead } from "./survey-reads.ts";

export interface Inhibitor {
  /** The owner of the script whose alert inhibits. */
  readonly script: string;
  /** Names this `.inhibit()` among the script's. */
  readonly node: string;
  readonly category: string;
  readonly equalTags: readonly string[];
  /** How long that script's runs wait for points. An inhibited alert must wait longer. */
  readonly offset: bigint;
}

/** Each `.inhibit()` of a script. */
export const inhibitionsIn = ({ nodes }: Pipeline): Omit<Inhibitor, "script" | "offset">[] =>
  nodes
    .filter((node) => node.kind === "alert")
    .flatMap(({ stableName, props }) =>
      props.inhibit.map((each, index) => ({ ...each, node: `${stableName}/inhibit${index + 1}` })),
    );

export function inhibitorsOf(pipeline: Pipeline, script: Script): Inhibitor[] {
  const { offset } = offsetOf(script, measurementsRead(pipeline, script.estate));
  return inhibitionsIn(pipeline).map((each) => ({ ...each, script: ownerOf(script), offset }));
}
