/** Where one of Kapacitor's tasks puts its events and points, worked out from its own copy of the script. */
import { readsOf } from "../../src/estate/survey-reads.ts";
import {
  type Dbrp,
  type NodeOf,
  type Pipeline,
  type PipelineNode,
  upstreamOf,
} from "../../src/pipeline/graph.ts";

export interface AlertOutput {
  /** Kapacitor's name for the node, as in its statistics. */
  readonly node: string;
  /** Its place among the script's alerts, as in the trial's check ids. */
  readonly check: string;
  /** Kapacitor makes this one for an alert that has handlers. */
  readonly ownTopic: string;
  readonly topic: string;
  /** Fits every id that it can give. */
  readonly ids: RegExp;
  readonly tolerance: bigint;
}

export interface WriteOutput {
  readonly node: string;
  readonly dbrp: Dbrp;
  readonly measurement: string;
  readonly tags: readonly (readonly [string, string])[];
  /** How long after its own time a point can be written. */
  readonly lag: bigint;
  /** How long Kapacitor may then hold it. */
  readonly flush: bigint;
  readonly isAligned: boolean;
}

const absolute = (duration: bigint): bigint => (duration < 0n ? -duration : duration);
const sum = (durations: readonly bigint[]): bigint => durations.reduce((total, each) => total + each, 0n);

/** With `stats`, a task's count also begins at another moment. */
const withSources = (node: PipelineNode): PipelineNode[] =>
  [...upstreamOf(node)].flatMap((each) =>
    each.kind === "stats" ? [each, ...withSources(each.observed)] : each,
  );

/** Without `.align()`, Kapacitor's intervals begin when its task did, and the trial's on the clock's boundaries. */
function driftOf(node: PipelineNode): bigint {
  if (node.kind === "stats") return node.props.align ? 0n : node.props.interval;
  if (node.kind === "barrier") return node.props.idle || node.props.period;
  // Its next window is counted from the point that ended the last, so two can be nearly two intervals apart.
  if (node.kind === "window") return node.props.align ? 0n : 2n * node.props.every;
  const isTimed = node.kind === "query" || node.kind === "queryFlux";
  return isTimed && !node.props.align ? node.props.every : 0n;
}

function lagOf(node: PipelineNode): bigint {
  const spans = Object.entries(node.props).filter(([key]) =>
    /^(period|offset|shift|truncate|round|tolerance)$/.test(key),
  );
  return sum(spans.map(([, value]) => (typeof value === "bigint" ? absolute(value) : 0n)));
}

export function idPattern(template: string, task: string): RegExp {
  if (/\{\{-|-\}\}|\{\{\s*(if|range|with)\b/.test(template)) return /^/;
  const texts = template.replace(/\{\{\s*\.TaskName\s*\}\}/g, () => task).split(/\{\{.*?\}\}/s);
  return new RegExp(`^${texts.map((text) => text.replace(/[^\w\s]/g, "\\$&")).join(".*")}$`, "s");
}

export const alertOutputs = ({ nodes }: Pipeline, task: string): AlertOutput[] =>
  nodes
    .filter((node) => node.kind === "alert")
    .map((node) => ({
      node: `alert${node.id}`,
      check: node.stableName,
      ownTopic: `main:${task}:alert${node.id}`,
      topic: node.props.topic,
      ids: idPattern(node.props.id.text, task),
      tolerance: sum(withSources(node).map(driftOf)),
    }));

/** What the node does not name, it takes from its source. The measurement is empty where that is not one alone. */
function writeOutput(node: NodeOf<"influxDBOut">, pipeline: Pipeline): WriteOutput {
  const upstream = withSources(node);
  const [read, other] = readsOf(pipeline).filter((each) => upstream.includes(each.node));
  const keepsOrigin = upstream.every(({ provides }) => provides !== "batch");
  const origin = keepsOrigin ? read?.dbrp : undefined;
  return {
    node: `influxdb_out${node.id}`,
    dbrp: {
      database: node.props.database || (origin?.database ?? ""),
      retentionPolicy: node.props.retentionPolicy || (origin?.retentionPolicy ?? ""),
    },
    measurement: node.props.measurement || (read && !other && !read.isPattern ? read.measurement : ""),
    tags: [...node.props.tag],
    lag: sum(upstream.map(lagOf)),
    flush: node.props.flushInterval,
    isAligned: sum(upstream.map(driftOf)) === 0n,
  };
}

export const writeOutputs = (pipeline: Pipeline): WriteOutput[] =>
  pipeline.nodes.flatMap((node) => (node.kind === "influxDBOut" ? writeOutput(node, pipeline) : []));
