/** Which stored data a script reads, as far as its graph shows. */
import { RE2JS } from "re2js";
import type { Span } from "../diagnostics/diagnostic.ts";
import { type Expression, type Lambda, operandsOf } from "../parse/expression.ts";
import { descendants } from "../parse/influxql/tree.ts";
import type { Dbrp, NodeKind, NodeOf, Pipeline, PipelineNode } from "../pipeline/graph.ts";
import type { Estate } from "./estate.ts";
import { dbrpName } from "./survey.ts";

export type SourceNode = NodeOf<"from" | "query">;

export interface Read {
  readonly node: SourceNode;
  /** Its policy is empty where the database's default is meant. */
  readonly dbrp: Dbrp;
  /** An RE2 pattern if `isPattern`. A `from` that names none has the empty pattern. */
  readonly measurement: string;
  readonly isPattern: boolean;
  /** A query's `.offset()`. */
  readonly headStart?: bigint;
}

/** Those of the task's that fit what a node names or, if none does, what it names. */
function dbrpsFor(named: Dbrp, { dbrps }: Pipeline): Dbrp[] {
  const fits = (key: keyof Dbrp, dbrp: Dbrp): boolean => !named[key] || named[key] === dbrp[key];
  const fitting = dbrps.filter((dbrp) => fits("database", dbrp) && fits("retentionPolicy", dbrp));
  const database = named.database || dbrps[0]?.database;
  return fitting.length > 0 || !database ? fitting : [{ database, retentionPolicy: named.retentionPolicy }];
}

/** A `from` that follows another narrows it. */
const narrowed = (node: PipelineNode, key: keyof Dbrp | "measurement"): string =>
  node.kind === "from" ? node.props[key] || narrowed(node.parents[0]!, key) : "";

function readsOfNode(node: PipelineNode, pipeline: Pipeline): Read[] {
  if (node.kind === "query") {
    return node.props.query.sources
      .filter((source) => source.kind === "measurement")
      .flatMap(({ name: measurement, isRegex: isPattern, ...named }) =>
        dbrpsFor(named, pipeline).map((dbrp) => ({
          node,
          dbrp,
          measurement,
          isPattern,
          headStart: node.props.offset,
        })),
      );
  }
  const isOnlyNarrowed = node.children.length > 0 && node.children.every(({ kind }) => kind === "from");
  if (node.kind !== "from" || isOnlyNarrowed) return [];
  const measurement = narrowed(node, "measurement");
  const named = { database: narrowed(node, "database"), retentionPolicy: narrowed(node, "retentionPolicy") };
  return dbrpsFor(named, pipeline).map((dbrp) => ({ node, dbrp, measurement, isPattern: !measurement }));
}

export const readsOf = (pipeline: Pipeline): Read[] =>
  pipeline.nodes.flatMap((node) => readsOfNode(node, pipeline));

/** The measurement that it names, or those among `known` that its pattern matches. */
export function namesRead({ measurement, isPattern }: Read, known: Iterable<string>): string[] {
  if (!isPattern) return [measurement];
  const pattern = RE2JS.compile(measurement);
  return [...known].filter((name) => pattern.matcher(name).find());
}

/** With each pattern replaced by the surveyed measurements that it matches. */
export function measurementsRead(pipeline: Pipeline, estate: Pick<Estate, "survey">): Read[] {
  return readsOf(pipeline).flatMap((read) => {
    const known = estate.survey?.measurements.get(dbrpName(estate, read.dbrp))?.keys() ?? [];
    return namesRead(read, known).map((measurement) => ({ ...read, measurement, isPattern: false }));
  });
}

export interface Mention {
  readonly name: string;
  readonly span: Span;
}

/** These hand on the fields and tags that they are given, and add only names that stand among their properties. */
const KEEPING_NAMES: readonly NodeKind[] = [
  ...(["from", "where", "window", "groupBy", "sample", "shift", "log", "httpOut", "barrier"] as const),
  ...(["default", "delete", "changeDetect", "derivative", "stateCount", "stateDuration", "alert"] as const),
];

const isLambda = (value: unknown): value is Lambda =>
  typeof value === "object" && value !== null && "body" in value && typeof value.body === "object";

const referencesIn = (expression: Expression): Mention[] =>
  expression.kind === "reference" ? [expression] : operandsOf(expression).flatMap(referencesIn);

function namesMade({ props, kind }: PipelineNode): unknown[] {
  if (kind === "default") return [...props.field, ...props.tag].map(([name]) => name);
  return Object.entries(props).flatMap(([key, value]) => (/^as$|(Field|Tag)$/.test(key) ? value : []));
}

function mentionsFrom(node: PipelineNode): Mention[] {
  const props: Readonly<Record<string, unknown>> = node.props;
  const made = namesMade(node);
  const isStored = ({ name }: Mention): boolean => !made.includes(name);
  const lambdas = Object.values(props).flat().filter(isLambda);
  const references = lambdas.flatMap(({ body }) => referencesIn(body));
  const goesOn = KEEPING_NAMES.includes(node.kind) || (node.kind === "eval" && node.props.keep !== undefined);
  const next = goesOn
    ? node.children.filter(({ kind, parents }) => kind !== "from" && parents.length === 1)
    : [];
  return [
    ...(typeof props.field === "string" ? [{ name: props.field, span: node.span }] : []),
    ...(node.kind === "eval" ? references.filter(isStored) : references),
    ...next.flatMap(mentionsFrom).filter(isStored),
  ];
}

/** The fields and tags that the script surely expects of a source's points, each at its first mention. */
export function namesExpected(node: SourceNode): Mention[] {
  const inQuery = ({ props: { query } }: NodeOf<"query">): Mention[] =>
    [...query.fields.map(({ expression }) => expression), ...(query.where ? [query.where] : [])]
      .flatMap((expression) => descendants(expression))
      .filter((each) => each.kind === "name");
  const mentions = node.kind === "query" ? inQuery(node) : mentionsFrom(node);
  return mentions.filter(
    ({ name }, index) => name !== "time" && mentions.findIndex((each) => each.name === name) === index,
  );
}
