/** `influxDBOut` and `kapacitorLoopback`. */
import { loopbackDelay, severalOrigins, writesNowhere } from "../../diagnostics/kinds/nodes.ts";
import { dbrpName } from "../../estate/survey.ts";
import { SECOND } from "../../parse/duration.ts";
import type { Dbrp } from "../../pipeline/graph.ts";
import type { Operation, Operator, OperatorKind, OperatorOf } from "../../plan/operators.ts";
import { bucketToWrite } from "../buckets.ts";
import type { NodeTranslator, Translating } from "../node.ts";

type Writer = "influxDBOut" | "kapacitorLoopback";

const PRECISIONS = new Map([
  ["u", 1000n],
  ["ms", 1_000_000n],
  ["s", SECOND],
  ["m", 60n * SECOND],
  ["h", 3600n * SECOND],
]);

const NO_ORIGIN: Dbrp = { database: "", retentionPolicy: "" };
const MAKING_NEW_POINTS: ReadonlySet<OperatorKind> = new Set<OperatorKind>([
  ...(["window", "pointWindow", "aggregate", "rank", "forecast", "transform"] as const),
  ...(["count", "join", "combine", "flatten"] as const),
]);

/** The databases and policies that points came from. A point that a node has made comes from none. */
function originsOf({ operator, inputs }: Operation): Dbrp[] {
  if (operator.kind === "read") return operator.sources.map(({ dbrp }) => dbrp);
  const isNew = !inputs.length || MAKING_NEW_POINTS.has(operator.kind);
  return isNew ? [NO_ORIGIN] : [...new Set(inputs.flatMap(originsOf))];
}

/** What the node does not name, each point takes from where it came from. */
function writing(translating: Translating<Writer>, more: Partial<OperatorOf<"write">>): Operator {
  const { node, props, inputs, script, report } = translating;
  const given = props.read("database", "retentionPolicy");
  const written = { measurement: props.text("measurement"), tags: props.texts("tag"), ...more };
  const byDefault = script.estate.kapacitor?.defaultRetentionPolicy ?? "";
  const all = originsOf(inputs[0]!).map(({ database, retentionPolicy }) => ({
    database: given.database || database,
    retentionPolicy: given.retentionPolicy || retentionPolicy || byDefault,
  }));
  const first = all.find(({ database }) => database);
  if (!first) {
    report(writesNowhere(node.span));
    return { kind: "pass" };
  }
  if (new Set(all.map((dbrp) => dbrp.database && dbrpName(script.estate, dbrp))).size > 1)
    report(severalOrigins(node.span, dbrpName(script.estate, first)));
  return { kind: "write", bucket: bucketToWrite(first, translating, node.span), ...written };
}

export const influxDBOut: NodeTranslator<"influxDBOut"> = {
  coverage: { verdict: "exact", remark: "`deploy --create-buckets` stands in for `.create()`." },
  roles: () => ["acts"],
  translate(translating) {
    const { props } = translating;
    // These say how Kapacitor reaches its server.
    props.ignore("cluster", "writeConsistency", "buffer", "flushInterval", "create");
    return writing(translating as Translating<Writer>, {
      precision: PRECISIONS.get(props.read("precision").precision),
    });
  },
};

export const kapacitorLoopback: NodeTranslator<"kapacitorLoopback"> = {
  coverage: {
    verdict: "approximate",
    remark: "The points are written to a bucket, which another task must read later.",
  },
  roles: () => ["acts"],
  translate(translating) {
    translating.report(loopbackDelay(translating.node.span));
    // A batch keeps its own name.
    return writing(
      translating as Translating<Writer>,
      translating.node.wants === "batch" ? { measurement: undefined } : {},
    );
  },
};
