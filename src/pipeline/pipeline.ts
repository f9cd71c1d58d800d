import type { Report } from "../diagnostics/diagnostic.ts";
import type { Excerpt } from "../parse/excerpt.ts";
import type { Lambda } from "../parse/expression.ts";
import type { Pipeline } from "./graph.ts";
import type { PipelineOptions } from "./options.ts";

/** Undefined, after a report of why, if Kapacitor would refuse to define the script or to start it. */
export declare function buildPipeline(
  text: string,
  options: PipelineOptions,
  report: Report,
): Pipeline | undefined;

/** A lambda on its own, without `lambda:`, as in a topic handler's `match`. Throws a Refusal. */
export declare function buildLambda(excerpt: Excerpt, constants?: Readonly<Record<string, bigint>>): Lambda;
