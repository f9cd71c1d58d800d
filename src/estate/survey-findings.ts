/** What the survey has to say of one script. */
import type { Diagnostic } from "../diagnostics/diagnostic.ts";
import {
  fieldHasNoData,
  measurementHasNoData,
  notSurveyed,
  offsetChosen,
} from "../diagnostics/kinds/survey.ts";
import { formatDuration } from "../parse/duration.ts";
import { didYouMean } from "../parse/suggest.ts";
import { callOf, type Pipeline } from "../pipeline/graph.ts";
import type { Estate } from "./estate.ts";
import { measurementsRead, namesExpected, namesRead, type Read, readsOf } from "./survey-reads.ts";
import { dbrpName, type Observed, offsetOf } from "./survey.ts";

/** A node that reads several measurements or policies lacks only what none of them has. */
function gapsOf(reads: readonly Read[], estate: Estate): Diagnostic[] {
  const { node } = reads[0]!;
  const span = callOf(node, "measurement")?.span ?? node.span;
  const label = ({ dbrp, measurement, isPattern }: Read): string =>
    `${isPattern ? (measurement ? `/${measurement}/` : "any measurement") : measurement} in ${dbrpName(estate, dbrp)}`;
  const seen: Observed[] = [];
  for (const read of reads) {
    const known = estate.survey?.measurements.get(dbrpName(estate, read.dbrp));
    const found = namesRead(read, known?.keys() ?? []).map((name) => known?.get(name));
    if (!known || found.includes(undefined)) return [notSurveyed(span, label(read))];
    seen.push(...found.flatMap((observed) => (observed?.fields.size ? observed : [])));
  }
  const where = reads.map(label).join(" or ");
  if (seen.length === 0) return [measurementHasNoData(span, where)];
  const names = seen.flatMap(({ tags, fields }) => [...tags, ...fields.keys()]);
  return namesExpected(node)
    .filter(({ name }) => !names.includes(name))
    .map(({ name, span }) => fieldHasNoData(span, name, where, didYouMean(name, names)));
}

export function surveyFindings(pipeline: Pipeline, estate: Estate): Diagnostic[] {
  if (!estate.survey) return [];
  // Our own measurements, which the health check reads, are never surveyed.
  const reads = readsOf(pipeline).filter(({ measurement }) => !measurement.startsWith("tick2flux_"));
  const nodes = [...new Set(reads.map(({ node }) => node))];
  const gaps = nodes.flatMap((node) =>
    gapsOf(
      reads.filter((read) => read.node === node),
      estate,
    ),
  );
  const { offset, reason } = offsetOf({ estate }, measurementsRead(pipeline, estate));
  return reason && nodes[0] ? [...gaps, offsetChosen(nodes[0].span, formatDuration(offset), reason)] : gaps;
}
