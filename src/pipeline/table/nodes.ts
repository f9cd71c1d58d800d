/** Every node that Kapacitor has, with its arguments, properties and defaults. Every node also has `quiet`. */
import type { HandlerSpec } from "./handlers.ts";
import {
  ANY,
  BOOL,
  bool,
  DURATION,
  duration,
  entries,
  field,
  flag,
  FLOAT,
  growingList,
  INT,
  int,
  LAMBDA,
  lambda,
  list,
  parameter,
  records,
  repeated,
  required,
  SCALAR,
  STRING,
  string,
  variadic,
  type Properties,
  type Property,
} from "./property.ts";
import {
  conjunction,
  dimensions,
  flapping,
  keep,
  queryGrouping,
  select,
  stateChangesOnly,
  TEMPLATE,
  template,
} from "./special.ts";

export interface NodeSpec extends HandlerSpec {
  /** Kapacitor names a node by this and its id. It is the kind unless given. */
  readonly stem?: string;
  /** Both are whatever the parent provides, unless given. */
  readonly wants?: "stream" | "batch" | "nothing";
  readonly provides?: "stream" | "batch" | "nothing";
}

const SECOND = 1_000_000_000n;
const fieldName = required(STRING);
const schedule = {
  period: duration(),
  every: duration(),
  align: flag,
  cron: string(),
  offset: duration(),
  cluster: string(),
};
const scaling = {
  cluster: string(),
  currentField: string(),
  max: int(),
  min: int(1n),
  replicas: lambda,
  increaseCooldown: duration(),
  decreaseCooldown: duration(),
};

interface FunctionSpec<Args> extends Omit<NodeSpec, "args" | "properties"> {
  readonly args: Args;
  readonly properties: { readonly as: Property<string>; readonly usePointTimes: Property<boolean> };
}

/** One of the InfluxQL functions that can be chained as nodes. */
function influxql<Args extends Properties>(
  stem: string,
  args: Args,
  provides?: "stream" | "batch",
): FunctionSpec<Args> {
  const usePointTimes = stem === "holtWinters" ? { ...flag, resolve: () => true } : flag;
  return {
    stem,
    args,
    provides,
    properties: { as: string(stem), usePointTimes },
    aliases: { field: "field" },
  };
}

const aggregate = (stem: string) => influxql(stem, { field: fieldName }, "stream");
const ranking = { count: required(INT), field: fieldName, fieldsAndTags: list(STRING) };
const forecast = {
  field: fieldName,
  count: required(INT),
  season: required(INT),
  interval: required(DURATION),
};

export const NODES = {
  stream: { wants: "stream", provides: "stream", args: {}, properties: {} },
  batch: { wants: "nothing", provides: "batch", args: {}, properties: {} },
  from: {
    args: {},
    properties: {
      database: string(),
      retentionPolicy: string(),
      measurement: string(),
      where: conjunction,
      groupBy: dimensions,
      groupByMeasurement: flag,
      truncate: duration(),
      round: duration(),
    },
  },
  query: {
    args: { query: select },
    properties: {
      ...schedule,
      alignGroup: flag,
      groupBy: queryGrouping,
      groupByMeasurement: flag,
      fill: field(ANY, undefined),
    },
    aliases: { queryStr: "query" },
  },
  queryFlux: {
    args: { query: required(STRING) },
    properties: { ...schedule, org: string(), orgID: string() },
    aliases: { queryStr: "query" },
  },
  alert: {
    args: {},
    properties: {
      id: template("{{ .Name }}:{{ .Group }}"),
      message: template("{{ .ID }} is {{ .Level }}"),
      details: template("{{ json . }}", ["json", "jsonCompact"]),
      info: lambda,
      warn: lambda,
      crit: lambda,
      infoReset: lambda,
      warnReset: lambda,
      critReset: lambda,
      all: flag,
      noRecoveries: flag,
      stateChangesOnly,
      flapping,
      history: int(21n),
      topic: string(),
      category: string(),
      inhibit: records({ parameters: [STRING], rest: STRING }, (category, ...equalTags) => ({
        category,
        equalTags,
      })),
      levelTag: string(),
      levelField: string(),
      idTag: string(),
      idField: string(),
      messageField: string(),
      durationField: string(),
    },
  },
  barrier: { args: {}, properties: { idle: duration(), period: duration(), delete: bool } },
  changeDetect: { args: { fields: list(STRING) }, properties: {} },
  combine: {
    provides: "stream",
    args: { lambdas: list(LAMBDA) },
    properties: { as: list(STRING), delimiter: string("."), tolerance: duration(), max: int(1_000_000n) },
  },
  default: { args: {}, properties: { field: entries(SCALAR), tag: entries(STRING) } },
  delete: { args: {}, properties: { field: repeated(STRING), tag: repeated(STRING) } },
  derivative: {
    args: { field: fieldName },
    // Unless the script sets it, `as` is the field's name.
    properties: { as: string(), unit: duration(SECOND), nonNegative: flag },
    aliases: { field: "field" },
  },
  eval: { args: { lambdas: list(LAMBDA) }, properties: { as: list(STRING), tags: list(STRING), keep } },
  flatten: {
    args: {},
    properties: {
      on: list(STRING),
      delimiter: string("."),
      tolerance: duration(),
      dropOriginalFieldName: variadic(
        BOOL,
        (drop) => drop !== undefined && (drop.length !== 1 || drop[0] === true),
      ),
    },
  },
  groupBy: {
    stem: "groupby",
    args: { dimensions },
    properties: { exclude: growingList(STRING), byMeasurement: flag },
  },
  httpOut: {
    stem: "http_out",
    args: { endpoint: required(STRING) },
    properties: {},
    aliases: { endpoint: "endpoint" },
  },
  httpPost: {
    stem: "http_post",
    args: { url: variadic(STRING, (urls) => urls?.[0] ?? "") },
    properties: {
      endpoint: string(),
      header: entries(STRING),
      codeField: string(),
      captureResponse: flag,
      timeout: duration(),
    },
  },
  influxDBOut: {
    stem: "influxdb_out",
    provides: "nothing",
    args: {},
    properties: {
      cluster: string(),
      database: string(),
      retentionPolicy: string(),
      measurement: string(),
      writeConsistency: string(),
      precision: string(),
      buffer: int(1000n),
      flushInterval: duration(10n * SECOND),
      tag: entries(STRING),
      create: flag,
    },
  },
  join: {
    args: {},
    properties: {
      as: list(STRING),
      on: list(STRING),
      delimiter: string("."),
      deleteAll: bool,
      streamName: string(),
      tolerance: duration(),
      fill: field(ANY, undefined),
    },
  },
  kapacitorLoopback: {
    stem: "kapacitor_loopback",
    provides: "nothing",
    args: {},
    properties: {
      database: string(),
      retentionPolicy: string(),
      measurement: string(),
      tag: entries(STRING),
    },
  },
  log: { args: {}, properties: { level: string("INFO"), prefix: string() } },
  noop: { args: {}, properties: {} },
  sample: { args: { rate: required(parameter(["int", "duration"], (rate) => rate)) }, properties: {} },
  shift: { args: { shift: required(DURATION) }, properties: {}, aliases: { shift: "shift" } },
  sideload: {
    args: {},
    properties: { source: string(), order: list(TEMPLATE()), field: entries(ANY), tag: entries(STRING) },
  },
  stateCount: {
    stem: "state_count",
    args: { lambda: required(LAMBDA) },
    properties: { as: string("state_count") },
    aliases: { lambda: "lambda" },
  },
  stateDuration: {
    stem: "state_duration",
    args: { lambda: required(LAMBDA) },
    properties: { as: string("state_duration"), unit: duration(SECOND) },
    aliases: { lambda: "lambda" },
  },
  stats: {
    wants: "stream",
    provides: "stream",
    args: { interval: required(DURATION) },
    properties: { align: flag },
    aliases: { interval: "interval" },
  },
  trickle: { wants: "batch", provides: "stream", args: {}, properties: {} },
  udf: { args: {}, properties: {} },
  union: { args: {}, properties: { rename: string() } },
  where: { args: { lambda: required(LAMBDA) }, properties: {}, aliases: { lambda: "lambda" } },
  window: {
    wants: "stream",
    provides: "batch",
    args: {},
    properties: {
      period: duration(),
      every: duration(),
      align: flag,
      fillPeriod: flag,
      periodCount: int(),
      everyCount: int(),
    },
  },

  count: aggregate("count"),
  first: aggregate("first"),
  last: aggregate("last"),
  max: aggregate("max"),
  mean: aggregate("mean"),
  median: aggregate("median"),
  min: aggregate("min"),
  mode: aggregate("mode"),
  spread: aggregate("spread"),
  stddev: aggregate("stddev"),
  sum: aggregate("sum"),
  percentile: influxql("percentile", { field: fieldName, percentile: required(FLOAT) }, "stream"),
  distinct: influxql("distinct", { field: fieldName }, "batch"),
  top: influxql("top", ranking, "batch"),
  bottom: influxql("bottom", ranking, "batch"),
  holtWinters: influxql("holtWinters", forecast, "batch"),
  holtWintersWithFit: influxql("holtWinters", forecast, "batch"),
  cumulativeSum: influxql("cumulativeSum", { field: fieldName }),
  difference: influxql("difference", { field: fieldName }),
  elapsed: influxql("elapsed", { field: fieldName, unit: required(DURATION) }),
  movingAverage: influxql("movingAverage", { field: fieldName, window: required(INT) }),

  ec2Autoscale: {
    stem: "ec2_autoscale",
    provides: "stream",
    args: {},
    properties: { ...scaling, groupName: string(), groupNameTag: string(), outputGroupNameTag: string() },
  },
  k8sAutoscale: {
    stem: "k8s_autoscale",
    provides: "stream",
    args: {},
    properties: {
      ...scaling,
      namespace: string(),
      kind: string("deployments"),
      resourceName: string(),
      resourceNameTag: string(),
      namespaceTag: string("namespace"),
      kindTag: string("kind"),
      resourceTag: string("resource"),
    },
  },
  swarmAutoscale: {
    stem: "swarm_autoscale",
    provides: "stream",
    args: {},
    properties: {
      ...scaling,
      serviceName: string(),
      serviceNameTag: string(),
      outputServiceNameTag: string(),
    },
  },
} satisfies Record<string, NodeSpec>;
