/** `stream|from().measurement('cpu')` becomes `from(bucket: …) |> range(…) |> filter(…) |> asPoints()`. */
import { doubledPoints } from "../../diagnostics/kinds/arrival.ts";
import { FALSE, str } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { callOf, type NodeOf, type PipelineNode } from "../../pipeline/graph.ts";
import { sourcesOf } from "../buckets.ts";
import { type Flow, through } from "../flow/flow.ts";
import { keepingClock } from "../flow/layout.ts";
import type { Context, NodeTranslator } from "../node.ts";
import { type Needs, needing } from "../plan/needs.ts";
import { fitsRuns, lcm, POLLED } from "../plan/timing.ts";
import { filter, mapWith, TIME } from "../../expressions/steps.ts";
import { rounded, truncated } from "../time.ts";
import { readPoints } from "./read.ts";
import { filtered, filterNeeds } from "./where.ts";

type From = NodeOf<"from">;

/** A `from` that follows another narrows it. The first comes first. */
const lineage = (node: PipelineNode): From[] =>
  node.kind === "from" ? [...lineage(node.parents[0]!), node] : [];

function measurementOf(node: From, { task }: Context): Expr[] {
  const value = callOf(node, "measurement")?.args[0];
  return value && node.props.measurement ? [task.argument(value)] : [];
}

function retimed(flow: Flow, { props: { truncate, round } }: From): Flow {
  if (!truncate && !round) return flow;
  const cut = truncate ? truncated(TIME, truncate) : TIME;
  return through(keepingClock(flow), [mapWith({ _time: round ? rounded(cut, round) : cut })], {
    distinctTimes: false,
  });
}

export const from: NodeTranslator<"from"> = {
  consumes: [
    "database",
    "retentionPolicy",
    "measurement",
    "where",
    "groupBy",
    "groupByMeasurement",
    "truncate",
    "round",
  ],
  timing: (node, _inputs, { script }) =>
    lineage(node)
      .flatMap(({ props: { truncate, round } }) => [
        { step: truncate, before: truncate, after: 0n },
        { step: round, before: round / 2n, after: round / 2n },
      ])
      .reduce((timing, { step, before, after }) => {
        const spread = { ...timing, before: timing.before + before, after: timing.after + after };
        const fits = step > 0n && fitsRuns(timing, step, script.estate.settings.every);
        return fits
          ? { ...spread, grain: lcm(timing.grain, step) }
          : { ...spread, complete: timing.complete - before };
      }, POLLED),
  remark({ props, span }, { pipeline, report }) {
    const anotherNamesOne = pipeline.nodes.some((each) => each.kind === "from" && each.props.measurement);
    if (!props.measurement && anotherNamesOne) report(doubledPoints(span));
  },
  translate(node, _inputs, context) {
    const chain = lineage(node);
    const { groupBy: dimensions, groupByMeasurement: byMeasurement } = node.props;
    const given = (key: "database" | "retentionPolicy" | "measurement"): string[] => [
      ...new Set(chain.flatMap(({ props }) => props[key] || [])),
    ];
    const [database = "", retentionPolicy = ""] = [given("database")[0], given("retentionPolicy")[0]];
    const lambdas = chain.flatMap(({ props }) => props.where ?? []);
    const grouping: Needs = {
      ...needing(context.needs, { sureTags: dimensions === "*" ? [] : dimensions }),
      hints: context.needs.hints,
    };
    const needs = lambdas.reduceRight((later, lambda) => filterNeeds(lambda, later), grouping);
    const sources = sourcesOf({ database, retentionPolicy }, context, node.span);
    const measurements = chain.flatMap((each) => measurementOf(each, context)).slice(0, 1);

    const points = readPoints({ sources, measurements, dimensions, byMeasurement, needs }, context);
    const isContradiction = (["database", "retentionPolicy", "measurement"] as const).some(
      (key) => given(key).length > 1,
    );
    return chain.reduce(
      (flow, each, index) =>
        retimed(
          each.props.where
            ? filtered(flow, each.props.where, context, { part: `where${index + 1}`, acrossGroups: true })
            : flow,
          each,
        ),
      isContradiction ? through(points, filter(FALSE)) : points,
    );
  },
};

/** Only `stats` and `deadman` look at the stream itself. It has the measurements that the script's `from` nodes name. */
export const stream: NodeTranslator<"stream"> = {
  consumes: [],
  translate(node, _inputs, context) {
    const names = context.pipeline.nodes.flatMap((each) =>
      each.kind === "from" ? [each.props.measurement] : [],
    );
    const sources = sourcesOf({ database: "", retentionPolicy: "" }, context, node.span);
    const measurements = names.includes("") ? [] : [...new Set(names)].map(str);
    const points = readPoints(
      { sources, measurements, dimensions: [], byMeasurement: false, needs: context.needs },
      context,
    );
    return names.length ? points : through(points, filter(FALSE));
  },
};
