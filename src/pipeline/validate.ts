/** What Kapacitor checks of each node when it defines a task, and when it starts one. */
import { badNode } from "../diagnostics/kinds/pipeline.ts";
import type { Report } from "../diagnostics/diagnostic.ts";
import type { Dbrp, Handler, NodeKind, NodeOf, PipelineNode } from "./graph.ts";
import type { Value } from "./value.ts";

const SUBQUERY = "has a subquery, which Kapacitor cannot run";
const SUBQUERY_HINT =
  "Make the inner query this node's, and do the outer one's work in later nodes, such as `|groupBy(…)|sum(…)`.";

/** Each entry is a fault, or false. */
type Faults = (string | false | undefined)[];

const hasAuthenticate = (headers: ReadonlyMap<string, string>): string | false =>
  [...headers.keys()].some((name) => name.toLowerCase() === "authenticate") &&
  "cannot set the header `authenticate`";

const prefixFaults = (names: readonly string[], count: number, delimiter: string): Faults => [
  names.length !== count && `needs ${count} names in \`.as(…)\`, one for each input, but has ${names.length}`,
  names.includes("") && "has an empty name in `.as(…)`",
  delimiter !== "" &&
    names.some((name) => name.includes(delimiter)) &&
    `has a name in \`.as(…)\` that holds the delimiter '${delimiter}'`,
  new Set(names).size < names.length && "has the same name twice in `.as(…)`",
];

const dimensionFaults = (dimensions: readonly Value[] = []): Faults => [
  dimensions.some((value) => value.kind === "string" && value.value === "") &&
    "cannot group by an empty name",
  dimensions.some(({ kind }) => kind === "star") &&
    dimensions.length > 1 &&
    "cannot group by `*` and by other tags",
];

const scheduleFaults = ({ every, cron }: { every: bigint; cron: string }): Faults => [
  every !== 0n && cron !== "" && "has both `.every(…)` and `.cron(…)`",
  every <= 0n && cron === "" && "needs `.every(…)`, above zero, or `.cron(…)`",
];

const fillFault = (fill: Value | undefined, options: string[]): string | false =>
  fill?.kind === "string" &&
  !options.includes(fill.value) &&
  `cannot fill with '${fill.value}', only with a number or ${options.join(", ")}`;

const scalingFaults = (props: { min: bigint; replicas: unknown }, name: string, tag: string): Faults => [
  (name === "") === (tag === "") && "needs either a name or a tag that holds one",
  props.min < 1n && "needs a `.min(…)` of at least 1",
  !props.replicas && "needs `.replicas(…)`",
];

function handlerFaults({ kind, props }: Handler): Faults {
  if (kind === "post")
    return [
      hasAuthenticate(props.header),
      !props.url && !props.endpoint && "has a `.post()` with no URL and no endpoint",
    ];
  if (kind !== "snmpTrap") return [];
  const unknown = props.data.find(({ type }) => !/^[cinst]$/.test(type));
  return [
    props.trapOid === "" && "has an SNMP trap with no OID",
    unknown && `has SNMP data of the unknown type '${unknown.type}'`,
  ];
}

const groupingOf = (node: PipelineNode) => node.calls.findLast(({ name }) => name === "groupBy")?.args;

const RULES: { [Kind in NodeKind]?: (node: NodeOf<Kind>, dbrps: readonly Dbrp[]) => Faults } = {
  alert: ({ props: { flapping }, handlers }) => [
    flapping && (flapping.low > 1 || flapping.high > 1) && "needs flapping thresholds between 0 and 1",
    ...handlers.flatMap(handlerFaults),
  ],
  barrier: ({ props: { idle, period } }) => [
    idle !== 0n && period !== 0n
      ? "has both `.idle(…)` and `.period(…)`"
      : idle + period <= 0n && "needs `.idle(…)` or `.period(…)`, above zero",
  ],
  combine: ({ props }) => prefixFaults(props.as, Math.max(props.lambdas.length, 1), props.delimiter),
  eval: ({ props: { as, lambdas, tags } }) => [
    as.length !== lambdas.length &&
      `needs one name in \`.as(…)\` for each lambda, but has ${as.length} for ${lambdas.length}`,
    ...tags.map((tag) => !as.includes(tag) && `makes a tag of '${tag}', which is not in \`.as(…)\``),
  ],
  from: (node) => dimensionFaults(groupingOf(node)),
  groupBy: ({ args, props }) => [
    ...dimensionFaults(args),
    props.exclude.length > 0 && props.dimensions !== "*" && "can exclude tags only from `*`",
  ],
  httpPost: ({ args, props }) => [
    args.length + (props.endpoint ? 1 : 0) !== 1 && "needs one URL or one endpoint",
    hasAuthenticate(props.header),
  ],
  join: ({ props, parents }) => [
    ...prefixFaults(props.as, parents.length, props.delimiter),
    fillFault(props.fill, ["null", "none"]),
  ],
  kapacitorLoopback: ({ props: { database, retentionPolicy } }, dbrps) => [
    (!database || !retentionPolicy) && "needs `.database(…)` and `.retentionPolicy(…)`",
    dbrps.some((dbrp) => dbrp.database === database && dbrp.retentionPolicy === retentionPolicy) &&
      "writes to what its own task reads",
  ],
  query: (node) => [
    ...scheduleFaults(node.props),
    fillFault(node.props.fill, ["null", "none", "previous", "linear"]),
    node.props.query.sources.some(({ kind }) => kind === "select") && SUBQUERY,
    (groupingOf(node) ?? []).filter(({ kind }) => kind === "time" || kind === "duration").length > 1 &&
      "groups by time twice",
  ],
  queryFlux: ({ props }) => scheduleFaults(props),
  sample: ({ props }) => [props.rate.value === 0n && "needs a rate above zero"],
  window: ({ props: { period, periodCount, everyCount, align } }) => [
    (period === 0n) === (periodCount === 0n) && "needs either `.period(…)` or `.periodCount(…)`",
    periodCount !== 0n && align && "cannot align a window that counts points",
    periodCount !== 0n && everyCount <= 0n && "needs an `.everyCount(…)` above zero",
  ],
  ec2Autoscale: ({ props }) => scalingFaults(props, props.groupName, props.groupNameTag),
  k8sAutoscale: ({ props }) => scalingFaults(props, props.resourceName, props.resourceNameTag),
  swarmAutoscale: ({ props }) => scalingFaults(props, props.serviceName, props.serviceNameTag),
};

function edgeFaults({ wants, parents }: PipelineNode): Faults {
  return parents.map(
    ({ kind, provides }) =>
      kind !== "udf" &&
      provides !== wants &&
      `needs a ${wants}, but \`${kind}\` gives ${provides ? `a ${provides}` : "nothing"}`,
  );
}

/** False, after a report of each fault, if Kapacitor would refuse a node. */
export function validate(nodes: readonly PipelineNode[], dbrps: readonly Dbrp[], report: Report): boolean {
  const faults = nodes.flatMap((node) => {
    const rule = RULES[node.kind] as ((node: PipelineNode, dbrps: readonly Dbrp[]) => Faults) | undefined;
    return [...edgeFaults(node), ...(rule?.(node, dbrps) ?? [])].flatMap((fault) =>
      fault
        ? badNode(
            node.span,
            `This \`${node.kind}\` ${fault}.`,
            fault === SUBQUERY ? SUBQUERY_HINT : undefined,
          )
        : [],
    );
  });
  faults.forEach(report);
  return faults.length === 0;
}
