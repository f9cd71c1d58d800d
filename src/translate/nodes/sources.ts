/** The nodes at which points enter a script. */
import { doubledPoints } from "../../diagnostics/kinds/arrival.ts";
import { emptyPeriod, groupByIgnored, selectInto, timeIsNoField } from "../../diagnostics/kinds/queries.ts";
import type { Measurement } from "../../parse/influxql/tree.ts";
import { callOf, type NodeOf, type PipelineNode } from "../../pipeline/graph.ts";
import { cronTicks } from "../../plan/cron.ts";
import type { Operator, Query, QuerySchedule, Text } from "../../plan/operators.ts";
import { boundsOf } from "../../plan/query/bounds.ts";
import { innermost, shapeOf } from "../../plan/query/shape.ts";
import { bucketToWrite, sourcesOf } from "../buckets.ts";
import type { NodeTranslator, Translating } from "../node.ts";
import { Properties } from "../properties.ts";

const NO_POINT: Operator = { kind: "filter" };

/** A `from` that follows another narrows it. The first comes first. */
const lineage = (node: PipelineNode): NodeOf<"from">[] =>
  node.kind === "from" ? [...lineage(node.parents[0]!), node] : [];

const distinct = (texts: readonly (Text | undefined)[]): Text[] => [
  ...new Map(texts.flatMap((text) => (text ? [[text.value, text] as const] : []))).values(),
];

export const from: NodeTranslator<"from"> = {
  translate(translating) {
    const { node, props, pipeline, report } = translating;
    const chain = lineage(node).map((each) => (each === node ? props : new Properties<"from">(each)));
    const [databases, policies, measurements] = (["database", "retentionPolicy", "measurement"] as const).map(
      (name) => distinct(chain.map((each) => each.text(name))),
    ) as [Text[], Text[], Text[]];
    if (
      !props.text("measurement") &&
      pipeline.nodes.some((each) => each.kind === "from" && each.props.measurement)
    )
      report(doubledPoints(node.span));

    const { groupBy: dimensions, groupByMeasurement: byMeasurement } = props.read(
      "groupBy",
      "groupByMeasurement",
    );
    const named = { database: databases[0]?.value ?? "", retentionPolicy: policies[0]?.value ?? "" };
    const sources = sourcesOf(named, translating, node.span);
    const narrowing = chain.flatMap((each, index): Operator[] => {
      const { where: lambda, truncate, round } = each.read("where", "truncate", "round");
      return [
        ...(lambda
          ? [{ kind: "filter", lambda, part: `where${index + 1}`, acrossGroups: true } as const]
          : []),
        ...(truncate || round ? [{ kind: "retime", truncate, round } as const] : []),
      ];
    });
    return [
      { kind: "read", sources, measurements: measurements.slice(0, 1), dimensions, byMeasurement },
      ...([databases, policies, measurements].some(({ length }) => length > 1) ? [NO_POINT] : []),
      ...narrowing,
    ];
  },
};

/** Only `stats` and `deadman` look at the stream itself. It has the measurements that the script's `from` nodes name. */
export const stream: NodeTranslator<"stream"> = {
  translate(translating) {
    const { pipeline, node } = translating;
    const names = pipeline.nodes.flatMap((each) =>
      each.kind === "from" ? [new Properties<"from">(each).text("measurement")] : [],
    );
    const sources = sourcesOf({ database: "", retentionPolicy: "" }, translating, node.span);
    const measurements = names.includes(undefined) ? [] : distinct(names);
    return [
      { kind: "read", sources, measurements, dimensions: [], byMeasurement: false },
      ...(names.length ? [] : [NO_POINT]),
    ];
  },
};

/** Only `stats` and `deadman` look at `batch` itself, and it counts no points. */
export const batch: NodeTranslator<"batch"> = { translate: () => ({ kind: "nothing" }) };

function scheduleOf({ node, props, script }: Translating<"query" | "queryFlux">): QuerySchedule {
  // A task's runs are always aligned, and it has one server.
  props.ignore("align", "cluster");
  const { every, offset, cron } = props.read("every", "offset", "cron");
  const ticks = cron
    ? cronTicks(cron, script.estate.settings.timeZone, callOf(node, "cron")!.span)
    : undefined;
  return { period: props.duration("period"), every, offset, cron: ticks };
}

function placesOf({ sources }: Query["select"], translating: Translating<"query">): Query["places"] {
  const measurements = sources.filter((source) => source.kind === "measurement");
  const placeOf = ({ database, retentionPolicy }: (typeof measurements)[number]): string =>
    `${database}/${retentionPolicy}`;
  return [...new Set(measurements.map(placeOf))].map((place) => {
    const there = measurements.filter((each) => placeOf(each) === place);
    return { ...sourcesOf(there[0]!, translating, there[0]!.span)[0]!, measurements: there };
  });
}

/** What a query's text seems to ask for, and never gets. */
function remarkOnQuery(query: Query, { node, report }: Translating<"query">): void {
  const { range } = boundsOf(query);
  if (range.start >= range.stop) report(emptyPeriod(node.span, query.period.value > 0n));
  const [dimension] = query.select.groupBy;
  if (dimension) report(groupByIgnored(dimension.span));
  for (const { args, span } of query.shape.calls.map(innermost))
    if (args[0]?.kind === "name" && args[0].name === "time") report(timeIsNoField(span));
}

/** With no name, each result keeps that of its measurement. */
function writingInto(target: Measurement, translating: Translating<"query">): Operator {
  const { name: value, span } = target;
  translating.report(selectInto(span));
  const measurement: Text | undefined = value ? { kind: "string", value, span } : undefined;
  return { kind: "write", bucket: bucketToWrite(target, translating, span), measurement, tags: new Map() };
}

export const query: NodeTranslator<"query"> = {
  coverage: { verdict: "exact", remark: "For InfluxQL, see below." },
  roles: ({ props }) => (props.query.into ? ["acts"] : []),
  translate(translating) {
    const given = translating.props.read("query", "fill", "groupBy", "groupByMeasurement", "alignGroup");
    const query: Query = {
      ...scheduleOf(translating as Translating<"query" | "queryFlux">),
      select: given.query,
      shape: shapeOf(given),
      places: placesOf(given.query, translating),
      groupBy: given.groupBy,
      byMeasurement: given.groupByMeasurement,
      alignGroup: given.alignGroup,
    };
    remarkOnQuery(query, translating);
    const { into } = given.query;
    return [{ kind: "query", ...query }, ...(into ? [writingInto(into, translating)] : [])];
  },
};

export const queryFlux: NodeTranslator<"queryFlux"> = {
  coverage: {
    verdict: "exact",
    remark: "Approximate unless the query pivots its fields. Partial with an `.offset()`.",
  },
  translate(translating) {
    // A task reads its own organization.
    translating.props.ignore("org", "orgID");
    const { query: text } = translating.props.read("query");
    return { kind: "fluxQuery", ...scheduleOf(translating as Translating<"query" | "queryFlux">), text };
  },
};
