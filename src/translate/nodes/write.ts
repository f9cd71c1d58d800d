/** `influxDBOut` and `kapacitorLoopback` become a `to`. A point that InfluxDB would refuse is left out. */
import { loopbackDelay, severalOrigins, writesNowhere } from "../../diagnostics/kinds/nodes.ts";
import { and, call, column, exists, or, pipe, str, strings, TRUE } from "../../flux/build.ts";
import type { Expr } from "../../flux/tree.ts";
import { callOf, type Dbrp, type NodeOf } from "../../pipeline/graph.ts";
import { bucketToWrite, nameOf } from "../buckets.ts";
import { columnsOf, withTags } from "../flow/columns.ts";
import { type Flow, NO_ORIGIN, through } from "../flow/flow.ts";
import { has, measurementOf } from "../flow/view.ts";
import type { Context, NodeTranslator } from "../node.ts";
import { EVERYTHING, needing } from "../plan/needs.ts";
import { fallsOn, SECOND } from "../plan/timing.ts";
import { duplicate, filter, lib, mapWith, namesExpr, set, TIME } from "../../expressions/steps.ts";
import { truncated } from "../time.ts";

type Writer = NodeOf<"influxDBOut" | "kapacitorLoopback">;

const PRECISIONS = new Map([
  ["u", 1000n],
  ["ms", 1_000_000n],
  ["s", SECOND],
  ["m", 60n * SECOND],
  ["h", 3600n * SECOND],
]);

function isWritable({ fields }: Flow): Expr {
  const entries = [...fields.named.values()];
  const finite = entries.flatMap(({ computed, column: name, types }) =>
    computed && types.includes("float") ? lib("isFinite", { v: column(name) }) : [],
  );
  const present = entries.flatMap(({ nil, column: name }) => (nil ? exists(column(name)) : []));
  return and(fields.all ? TRUE : or(...entries.map(has)), ...present, ...finite);
}

function written(input: Flow, node: Writer, bucket: Expr, context: Context): Expr {
  const { task } = context;
  const renames = node.props.measurement && !(node.kind === "kapacitorLoopback" && input.batches);
  const measurement = renames ? task.argument(callOf(node, "measurement")!.args[0]!) : measurementOf(input);
  const naming =
    measurement.type === "member"
      ? duplicate(measurement.name, "_measurement")
      : set("_measurement", measurement);
  const tagCalls = node.calls
    .filter(({ name }) => name === "tag")
    .map(
      ({ args: [name, value] }) =>
        ["value" in name! ? String(name.value) : "", task.argument(value!)] as const,
    );
  const tags = [...new Map(tagCalls)];
  const precision = node.kind === "influxDBOut" ? PRECISIONS.get(node.props.precision) : undefined;
  const steps = [
    ...(precision && !fallsOn(context.timing, precision)
      ? [mapWith({ _time: truncated(TIME, precision) })]
      : []),
    ...tags.map(([name, value]) => set(name, value)),
  ];

  const [field] = input.fields.named.keys();
  const { stored } = input;
  if (stored && field !== undefined && !input.fields.all) {
    return pipe(
      stored.rows,
      ...steps,
      ...(renames ? [naming] : []),
      ...(field === stored.field ? [] : [set("_field", str(field))]),
      call("to", { bucket }),
    );
  }
  const flow = withTags(
    through(input, filter(isWritable(input))),
    tags.map(([name]) => name),
    context,
  );
  const clashes = [...flow.fields.named].some(([name, entry]) => entry.column !== name);
  const order = flow.order.length > 1 ? strings(flow.order) : undefined;
  const args = {
    bucket,
    tags: namesExpr(columnsOf(flow.tags)),
    fields: namesExpr(columnsOf(flow.fields)),
    order,
  };
  return pipe(flow.rows, naming, ...steps, lib(clashes ? "writeClashingPoints" : "writePoints", args));
}

/** What the node does not name, each point takes from where it came from. */
function destinationsOf({ batches, origins }: Flow, { props }: Writer, { script }: Context): Dbrp[] {
  const byDefault = script.estate.kapacitor?.defaultRetentionPolicy ?? "";
  const all = ((!batches && origins) || [NO_ORIGIN]).map(({ database, retentionPolicy }) => ({
    database: props.database || database,
    retentionPolicy: props.retentionPolicy || retentionPolicy || byDefault,
  }));
  return [...new Map(all.map((dbrp) => [dbrp.database && nameOf(dbrp), dbrp])).values()];
}

function translate(node: Writer, [flow]: readonly [Flow, ...Flow[]], context: Context): Flow {
  if (!context.roles.has("acts")) return flow;
  const destinations = destinationsOf(flow, node, context);
  const first = destinations.find(({ database }) => database);
  if (!first) {
    context.report(writesNowhere(node.span));
    return flow;
  }
  if (destinations.length > 1) context.report(severalOrigins(node.span, nameOf(first)));
  context.task.save(node.name, written(flow, node, bucketToWrite(first, context), context), ...node.comment);
  return flow;
}

const writer = {
  roles: () => ["acts"],
  asks: (_node, { range }) => [{ range, needs: needing(EVERYTHING) }],
  translate,
} satisfies Partial<NodeTranslator<Writer["kind"]>>;

export const influxDBOut: NodeTranslator<"influxDBOut"> = {
  ...writer,
  coverage: { verdict: "exact", remark: "`deploy --create-buckets` stands in for `.create()`." },
  consumes: [
    "database",
    "retentionPolicy",
    "measurement",
    "tag",
    "precision",
    "cluster",
    "writeConsistency",
    "buffer",
    "flushInterval",
    "create",
  ],
};

export const kapacitorLoopback: NodeTranslator<"kapacitorLoopback"> = {
  ...writer,
  coverage: {
    verdict: "approximate",
    remark: "The points are written to a bucket, which another task must read later.",
  },
  consumes: ["database", "retentionPolicy", "measurement", "tag"],
  remark: (node, { report }) => report(loopbackDelay(node.span)),
};
