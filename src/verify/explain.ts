/** Finds what accounts for a difference: a standing difference, or a warning of the conversion. */
import type { Finding } from "../convert/conversion.ts";
import * as arrival from "../diagnostics/kinds/arrival.ts";
import * as columns from "../diagnostics/kinds/columns.ts";
import * as lambdas from "../diagnostics/kinds/lambdas.ts";
import * as nodes from "../diagnostics/kinds/nodes.ts";
import * as queries from "../diagnostics/kinds/queries.ts";
import * as templates from "../diagnostics/kinds/templates.ts";
import { callOf, type Pipeline } from "../pipeline/graph.ts";
import { type Parting, partingsOf } from "./compare.ts";
import type { Seen } from "./run.ts";
import { EMPTY_SUM, type Question, ROUNDING, STANDING } from "./standing.ts";
import type { Explanation } from "./verification.ts";

export interface Evidence extends Question {
  readonly expected: Seen;
  readonly got: Seen;
  readonly ask: (question: Question) => Seen;
  readonly lineOf: (offset: number) => number;
  /** What the conversion found, if its own tasks give `got` too. Otherwise an edit is to blame. */
  readonly findings: () => Promise<readonly Finding[] | undefined>;
}

const codesIn = (...kinds: object[]): string[] =>
  kinds.flatMap((each) => Object.values(each) as { code?: string }[]).flatMap(({ code }) => code ?? []);

/** These are about things that no replay shows. */
const UNSEEN = ["http-out", "state-outlives-bucket", "loopback", "sideload"];
const OF_RESULTS = codesIn(arrival, columns, lambdas, nodes, queries).filter(
  (code) => !UNSEEN.includes(code),
);
const OF_TEXTS = codesIn(templates);

const SUMMING = /^(query|mean|sum|stddev|movingAverage|cumulativeSum|eval)$/;

/** The model gives the task's answer once it allows for these. Each is tried alone, then all together. */
function standing({ script, points, got, ask }: Evidence): Explanation[] | undefined {
  const possible = STANDING.filter((each) => each.allowedFor({ script, points }));
  const choices = [...possible.map((each) => [each]), ...(possible.length > 1 ? [possible] : [])];
  return choices.find((chosen) => {
    const question = chosen.reduce((asked, each) => each.allowedFor(asked) ?? asked, { script, points });
    return partingsOf(ask(question), got).length === 0;
  });
}

function isInId({ line }: Finding, { nodes }: Pipeline, lineOf: Evidence["lineOf"]): boolean {
  const spans = nodes.flatMap((node) => callOf(node, "id")?.args.map(({ span }) => span) ?? []);
  return spans.some(({ start, end }) => lineOf(start) <= line && line <= lineOf(end));
}

function warned(
  findings: readonly Finding[],
  partings: readonly Parting[],
  evidence: Evidence,
): Explanation[] {
  if (partings.some(({ aspect }) => aspect === "handlers")) return [];
  const isOfTexts = partings.every(({ aspect }) => aspect === "message" || aspect === "details");
  const accounts = (finding: Finding): boolean =>
    OF_TEXTS.includes(finding.code)
      ? isOfTexts || isInId(finding, evidence.script.pipeline, evidence.lineOf)
      : OF_RESULTS.includes(finding.code) || finding.verdict === "partial";
  const causes = findings.filter((finding) => finding.severity !== "note" && accounts(finding));
  return causes
    .filter(({ code }, index) => causes.findIndex((each) => each.code === code) === index)
    .map(({ code, line, message }) => ({ name: code, text: message, line }));
}

/** Rounding can take a rate of 0 just below it, where `nonNegative` drops the point. */
function withoutZeroRates(seen: Seen, { nodes }: Pipeline): Seen {
  const rates = nodes.flatMap((node) =>
    node.kind === "derivative" && node.props.nonNegative ? node.props.as || node.props.field : [],
  );
  const isZero = (value: unknown): boolean => typeof value === "number" && Math.abs(value) < 1e-9;
  return { ...seen, points: seen.points.filter(({ fields }) => !rates.some((name) => isZero(fields[name]))) };
}

const withFloatZeros = (seen: Seen): Seen => ({
  ...seen,
  points: seen.points.map((point) => ({
    ...point,
    fields: Object.fromEntries(Object.entries(point.fields).map(([name, v]) => [name, v === 0n ? 0 : v])),
  })),
});

/** Empty if nothing accounts for all that differs. */
export async function explain(evidence: Evidence): Promise<Explanation[]> {
  const { script, expected, got } = evidence;
  const known = standing(evidence);
  if (known) return known.map(({ name, text }) => ({ name, text }));
  const findings = await evidence.findings();
  if (!findings) return [];
  const { pipeline } = script;
  const sums = pipeline.nodes.some(({ kind }) => SUMMING.test(kind));
  const partings = partingsOf(expected, got, sums);
  const agree = (allowing: (seen: Seen) => Seen): boolean =>
    !partingsOf(allowing(expected), allowing(got), sums).length;
  if (!partings.length || (sums && agree((seen) => withoutZeroRates(seen, pipeline)))) return [ROUNDING];
  const warnings = warned(findings, partings, evidence);
  const isOfEmptySums = pipeline.nodes.some(({ kind }) => kind === "sum") && agree(withFloatZeros);
  return !warnings.length && isOfEmptySums ? [EMPTY_SUM] : warnings;
}
